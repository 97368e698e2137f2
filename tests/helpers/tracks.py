"""Recorded tracks on a drawn map, and the files that devices write them to."""

from datetime import datetime, timedelta

import numpy as np
import shapely

from tests.helpers.drawing import at

MONDAY = datetime(2027, 3, 1, 10)


class Recorder:
    """This records a vehicle's fixes as (time, lat, lon). It drives at 10 m/s, and has a fix every 5 seconds."""

    def __init__(self, start, clock=MONDAY):
        self.place = start
        self.clock = clock
        self.fixes = []
        self.fix(start)

    def fix(self, point):
        self.fixes.append((self.clock, *at(*point)))
        self.clock += timedelta(seconds=5)
        return self

    def drive(self, *corners):
        line = shapely.LineString([self.place, *corners])
        for along_m in range(50, round(line.length) + 1, 50):
            self.fix(line.interpolate(along_m).coords[0])
        self.place = corners[-1]
        return self

    def stand(self, minutes, scatter_m=15):
        for offset in np.random.default_rng(2).normal(0, scatter_m, (round(12 * minutes), 2)):
            self.fix(self.place + offset)
        return self

    def switch_off(self, minutes, moved_to=None):
        self.clock += timedelta(minutes=minutes)
        self.place = moved_to or self.place
        return self.fix(self.place)

    def track(self, timed=True, **fields):
        """Return the track as a mapping for `Study.score`."""
        if timed:
            fields["point_times"] = [time for time, _, _ in self.fixes]
        return {"coordinates": [(lon, lat) for _, lat, lon in self.fixes], **fields}

    def rows(self, vehicle):
        """Return the lines of a table with the columns vehicle, time, lat and lon."""
        return [f"{vehicle},{time},{lat},{lon}" for time, lat, lon in self.fixes]


def gpx_of(*segments):
    """Return a GPX document of one track, whose segments are lists of (time, lat, lon). It has no times."""
    texts = ("".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for _, lat, lon in segment) for segment in segments)
    return f"<gpx><trk><trkseg>{'</trkseg><trkseg>'.join(texts)}</trkseg></trk></gpx>"


def follows(track, line):
    """Return whether a track runs along a line from its start to its end, whatever points it has between the bends."""
    drawn = shapely.LineString(track)
    is_alike = drawn.hausdorff_distance(shapely.LineString(line)) < 1e-6
    return is_alike and np.allclose([track[0], track[-1]], [line[0], line[-1]], rtol=0, atol=1e-6)
