"""A site gives one answer through every interface, and a faulty file is refused with its cure."""

import geopandas
import pytest
from routerisk.api.app import create_app

import routerisk
from routerisk import InputError
from routerisk.report.plots.sites import draw_site
from tests.helpers.sites import PUBLISHED, SITE, assess_drawn


def test_one_answer_through_every_interface_and_no_file_over_http(cli, town):
    client = create_app(town).test_client()
    by_command = cli("site", PUBLISHED / "kallin.toml", "--json").json
    assert client.post("/api/v1/sites", json=SITE).json == by_command | {"inputs": {}}
    for change in (
        {"criteria": "own.toml"},
        {"parameters": "."},
        {"method": "rbm2", "study": ".", "areas": "a", "indoor": None, "outdoor": None, "source": []},
    ):
        response = client.post("/api/v1/sites", json=SITE | change)
        assert response.status_code == 400
        assert "cannot name a file" in response.json["detail"]


def test_plots_keep_names_as_text(tmp_path):
    paths = draw_site(assess_drawn("gis-shapes", name="<b>$x^$</b>"), tmp_path)
    assert sorted(path.stem for path in paths[::2]) == ["fn-curve", "individual-risk", "map"]
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in paths[::2])
    assert all("&lt;b&gt;$x^$" in path.read_text(encoding="utf-8") for path in paths[1::2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("depth_m", "dept_m", 'indoor.dept_m: unknown field. Did you mean "depth_m"'),
        (
            "explosive = 100",
            "explosive = -1",
            "transports_per_year.explosive: input should be greater than or equal to 0",
        ),
        ("explosive = 100", "explosiv = 1", 'source 1, transports_per_year: .*Did you mean "explosive"'),
        ("wind_along = 0.27", "wind_along = 0.9", "source 1, wind_towards and wind_along add up to 1.24"),
        ('road_class = "rural"', "", "source 1, give road_class"),
        ("first_row_day = 372", "first_row_day = 999", "indoor: first_row_day is a part of people_day"),
        (
            "accident_rate_per_vehicle_km = 1.87e-7",
            'vti = { setting = "rural", speed_kph = 130 }',
            "vti.speed_kph: .*Give one of 70",
        ),
        ("[[source]]", 'criteria = "sweeden"\n[[source]]', 'criteria: .*Did you mean "sweden"'),
        ("[[source]]", 'criteria = "riktsam"\n[[source]]', "land_use: riktsam needs one"),
        (
            "[indoor]",
            '[[measure]]\nkind = "setback"\ndistance_m = -2\n[indoor]',
            "measure 1, distance_m: input should be greater",
        ),
    ],
)
def test_a_faulty_site_names_the_file_the_key_and_the_cure(tmp_path, old, new, message):
    text = (PUBLISHED / "kallin.toml").read_text(encoding="utf-8")
    (tmp_path / "site.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=f"site.toml, .*{message}"):
        routerisk.site(tmp_path / "site.toml")


def test_a_polygon_with_no_coordinate_system_is_refused(tmp_path, town_files):
    geopandas.read_file(town_files / "plot.geojson")[["geometry"]].to_crs(32631).to_file(tmp_path / "plot.shp")
    (tmp_path / "plot.prj").unlink()
    source = '{ name = "A", line = "a.shp", road_class = "rural", transports_per_year = { 3 = 1 } }'
    (tmp_path / "site.toml").write_text(f'areas = "plot.shp"\nsource = [{source}]')
    with pytest.raises(InputError, match=r"site\.toml, areas: .*plot\.shp names no coordinate system"):
        routerisk.site(tmp_path / "site.toml")
