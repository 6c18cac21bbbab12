"""Files of sites and regions, as people and programs save them."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clavr.composites.sites import read_sites
from clavr.core.errors import ClavrError
from flights import ring, write_polygons

SITES = [("Hyytiälä", 61.85, 24.3), ("007 Ranch", -33.5, -70.25)]


def read(folder, text, encoding="utf-8"):
    (path := folder / "sites").write_bytes(text.encode(encoding))
    return [site[:3] for site in read_sites(path)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "name,latitude,longitude\nHyytiälä,61.85,24.3\n007 Ranch,-33.5,-70.25",
        "Our towers\r\n\r\nSite;Lat;Lon\r\nHyytiälä;61,85;24,3\r\n;;\r\n007 Ranch;-33,5;-70,25\r\n",
        "sep=|\nLONG|ID|LAT|Site Name\n24.3|1|61.85| Hyytiälä \n289.75|2|-33.5|007 Ranch\n",
        "tower\tLatitude (°N)\tLongitude (°E)\n"
        "Hyytiälä\t61°51'N\t24°18'E\n007 Ranch\t33.5 S\t70.25W",
        "name lat lon\n# a remark\n"
        'Hyytiälä 61.85 24.3\n"007 Ranch" -33.5 -70.25\nHyytiälä 61.85 24.3',
        "name,lat,lon\n,deg,deg\nHyytiälä,61.85,24.3\n007\xa0Ranch,-33.5,-70.25\nTotal,28.35,-45.95",
        "X,Y,fid,Name\n24.3,61.85,1,Hyytiälä\n-70.25,-33.5,2,007 Ranch",
        "SITE_ID,LOCATION_LAT,LOCATION_LONG,\rHyytiälä,+61.85,24.3,\r007 Ranch,-33.5,-70.25,\r",
    ],
)
def test_a_table_as_people_save_it(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == [pytest.approx(site) for site in SITES]


def point(coordinates, **feature):
    geometry = {"type": "Point", "coordinates": coordinates}
    return {"type": "Feature", "properties": None, "geometry": geometry} | feature


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features} | more)


def test_geojson_points(tmp_path):
    text = collection(
        point([24.3, 61.85, 181], properties={"Name": "Hyytiälä", "id": 4}),
        point([289.75, -33.5], id=0),
        point([1, 2]),
        point([3, 4], id=7, properties={"NAME_0": "Spain", "NAME_1": "Galicia"}),
    )
    assert read(tmp_path, text) == [
        SITES[0],
        ("0", -33.5, -70.25),
        ("feature 3", 2, 1),
        ("Galicia", 4, 3),
    ]


@pytest.mark.parametrize(
    ("properties", "name"),
    [
        ({"id": "US-ARM", "admin_level": 4, "admin": "United States"}, "US-ARM"),
        ({"name_zh": "得克萨斯州", "name_en": "Texas"}, "Texas"),
        ({"admin0Name": "Kenya", "admin1Name": "Kitui", "admin1Pcode": "KE15"}, "Kitui"),
        ({"shapeName": "Tirol"}, "Tirol"),
    ],
)
def test_the_property_that_names_a_feature(tmp_path, properties, name):
    assert read(tmp_path, collection(point([1, 2], properties=properties))) == [(name, 2, 1)]


def test_other_columns_are_not_taken_for_a_part_of_the_position(tmp_path):
    text = "name,lat,aspect,lon,m,region\nSUM,72.58,S,-38.48,32,South\nb,1,W,2,314,West\n"
    assert read(tmp_path, text) == [("SUM", 72.58, -38.48), ("b", 1, 2)]


def test_a_site_without_a_position_is_not_dropped_in_silence(tmp_path, caplog):
    assert len(read(tmp_path, "name,lat,lon\na,1,2\nTharandt,,\n")) == 1
    assert "line 3: 'Tharandt' is taken for a remark" in caplog.text


BOW_TIE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "latitude or the longitude"),
        ("a,1,2\nb,3,4", "Use a header like name,latitude,longitude"),
        ("name,lat,lon\n", "has no site"),
        ("name,lat,lon (°W)\na,1,2", "headed as the longitude"),
        ("name,lat,latitude,lon\na,1,1,2", "two columns give the latitude"),
        ("name,lat,NS,lon,EW\na,30,S,98,E", "'S' stands in a column of its own"),
        ("name,lat deg,lat min,lon deg,lon min\na,30,45,98,30", "column of minutes"),
        ("name,Latitude,,,Longitude,,\na,36,36,18,-97,29,6", "column of minutes"),
        ("name,lat,,lon,\n,deg,min,deg,min\na,36,36.3,-97,29.1", "column of minutes"),
        ("name,lat_dd,lat_mm,lon_dd,lon_mm\na,36,36,-97,29", "column of minutes"),
        ("name,lat,lon,lat_mins,lon_mins\na,36,-97,36,29", "column of minutes"),
        ("name,lat,lon,N/S,E/W\na,30.5,97.5,N,W", "'W' stands in a column of its own"),
        ("name,hemisphere,lat,lon\na,NW,30.5,97.5", "'NW' stands in a column of its own"),
        ("name,lat,a,lon,b\na,30.5,north,97.5,west", "'west' stands in a column of its own"),
        ("name,lat,lon\n,°N,°W\na,36.61,97.49", "line 2: the units '°N °W' count south or west"),
        ("name,lat,lon\n,degrees_south,deg\na,36.61,97.49", "count south or west"),
        ("lat,lon,elevation\n50,10,300", "headed as the name"),
        ('{"type": "Polygon", "coordinates": []}', "fewer than three corners"),
        ("lat,lon\n1,2", "headed as the name"),
        ("name,lat,lon\n,1,2", "line 2: the site has no name"),
        ("name,lat,lon\na,1,", "line 2: the longitude '' is not in degrees"),
        ("name,lat,lon\na,120,30", "latitude '120' is outside -90 to 90"),
        ("name,lat,lon\na,61,85,24,3", "5 cells, but the header has 3"),
        ("name,lat,lon\na,1,2\na,3,4", "two places are named 'a'"),
        ("name,lat,lon\n" + "".join(f"s{n},1,2\n" for n in range(10_001)), "more than 10,000"),
        ("PK\3\4\0\0\0", "not a text file"),
        ('{"type": ', "is not JSON"),
        ('{"a": 1}', "not laid out as GeoJSON"),
        (collection(point([1])), "feature 1: is not laid out"),
        (collection(point([4e6, 3e6])), "not a longitude and then a latitude"),
        (collection(point([1, 2], geometry=None)), "has no geometry"),
        (collection(crs={"properties": {"name": "EPSG:3035"}}), "are in EPSG:3035"),
        ('{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "Give points or polygons"),
        ('{"type": "MultiPoint", "coordinates": [[0, 0], [1, 1]]}', "not one point"),
        (json.dumps(BOW_TIE), "Self-intersection"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(ClavrError, match=message) as raised:
        read(tmp_path, text)
    assert str(tmp_path) in str(raised.value)


@given(st.integers(-360, 180), st.integers(1, 170), st.booleans())
def test_a_box_has_its_area_wherever_it_lies(tmp_path_factory, west, width, is_wrapped):
    east = (west + width + 180) % 360 - 180 if is_wrapped else west + width
    west = (west + 180) % 360 - 180 if is_wrapped else west
    path = tmp_path_factory.getbasetemp() / "box.json"
    (site,) = read_sites(write_polygons(path, box=[ring(west, 10, east, 12)]))
    assert site.area.area == pytest.approx(2 * width)
    assert (site.longitude - west) % 360 <= width


def test_a_side_that_could_go_either_way_gets_a_warning(tmp_path, caplog):
    (site,) = read_sites(write_polygons(tmp_path / "s.json", box=[ring(-100, 0, 100, 1)]))
    assert site.area.area == 160 and "taken the short way" in caplog.text
    (site,) = read_sites(write_polygons(tmp_path / "s.json", band=[ring(-180, 0, 180, 1)]))
    assert site.area.area == 360
