"""Measures the bytes that the application loads for its first view, beside the whole layers as GeoJSON."""

import gzip
from collections import Counter

import typer
from playwright.sync_api import Response

import routerisk
from benchmarks.common import MapFile, Studies, seconds_for, study_folder
from tests.helpers.browsing import Visit, chromium, serving


def main(map_file: MapFile, studies: Studies = None) -> None:
    """Open the page in Chromium, at 1920 × 1080, with an empty cache. Bytes are as sent, which is gzipped."""
    with study_folder(map_file, studies) as folder, chromium() as browser:
        study = routerisk.open_study(folder)
        worst = study.hotspots(1).hotspots[0]
        whole = sum(
            len(gzip.compress(study.layer(name).encode())) for name in ("segments", "contours", "people", "places")
        )
        print(f"the layers as GeoJSON: {whole / 1e6:.2f} MB")
        with serving(study) as address:
            for name, state in (
                ("first view", ""),
                ("the worst place, at street level", f"view=16,{worst.lat},{worst.lon}"),
            ):
                sent, seconds = _visit(Visit(browser, address, 1920, 1080, sharpness=1), state)
                print(
                    f"{name}: {sent[True] / 1e6:.2f} MB of data ({sent[True] / whole:.2f} of the layers) and "
                    f"{sent[False] / 1e6:.2f} MB of code, in {seconds:.1f} s"
                )


def _visit(visit: Visit, state: str) -> tuple[Counter[bool], float]:
    """Return the bytes that were sent, by whether they are data, and the seconds that the view took."""
    sent = Counter[bool]()

    def count(response: Response) -> None:
        sent["/api/" in response.url] += int(response.headers.get("content-length", 0))

    visit.page.on("response", count)
    seconds = seconds_for(lambda: visit.open(state))
    visit.page.close()
    return sent, seconds


if __name__ == "__main__":
    typer.run(main)
