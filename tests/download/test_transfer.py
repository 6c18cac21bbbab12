"""What holds for every archive, shown on OISST."""

import hashlib
import json
import os
import shutil
import socket
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest

import network_guard
from clavr.download import transfer, web
from clavr.files.paths import files_under
from loopback import cut, flipped, halved, hung_up, instead, netcdf, partial

FETCH = "fetch oisst --start 1989-09-01 --end 1989-09-01 --output data"
NAME = "oisst-avhrr-v02r01.19890901.nc"
FILE, CONTENT = Path("data/oisst", NAME), netcdf()
SIZE = f"{len(CONTENT) / 1000:.1f} kB"
PAGE = b"\n<!DOCTYPE html><title>Log in to the hotel's network</title>"


@pytest.fixture
def path(archives):
    return archives.add_oisst(date(1989, 9, 1), CONTENT)


def test_a_file_arrives_with_its_origin(run, archives, path):
    done = run(FETCH)
    assert (done.code, done.files, FILE.read_bytes()) == (0, [f"oisst/{NAME}"], CONTENT)
    assert f"Fetching 1 file, {SIZE}, into data/oisst" in done.err
    assert "1 of 1 done" in done.err
    origin = json.loads(Path(f"data/oisst/.origins/{NAME}.json").read_text())
    assert datetime.now(UTC) - datetime.fromisoformat(origin.pop("time")) < timedelta(hours=1)
    digest = hashlib.sha256(CONTENT).hexdigest()
    address = f"{archives.address}/{path}"
    assert origin == {"address": address, "size": len(CONTENT), "sha256": digest}


def test_what_is_here_is_skipped_unless_it_has_changed(run, archives, path):
    run(FETCH)
    later = FILE.stat().st_mtime + 60
    os.utime(FILE, (later, later))
    assert "nothing to fetch (1 already here)" in run(FETCH).err
    assert len(archives.gets()) == 1
    for damaged in CONTENT[:100], CONTENT[::-1], CONTENT[:-1] + b"?":
        FILE.write_bytes(damaged)
        os.utime(FILE, (later, later))
        assert run(FETCH).code == 0
        assert FILE.read_bytes() == CONTENT


def test_the_users_own_file_is_never_overwritten(run, archives, path):
    FILE.parent.mkdir(parents=True)
    FILE.write_bytes(mine := netcdf("mine"))
    assert run(FETCH).code == 0
    assert (FILE.read_bytes(), archives.gets()) == (mine, [])


@pytest.mark.parametrize("mine", [PAGE, b"", CONTENT[:-1]], ids=["page", "empty", "cut"])
def test_the_users_own_file_does_not_count_if_it_is_no_whole_netcdf(run, archives, path, mine):
    FILE.parent.mkdir(parents=True)
    FILE.write_bytes(mine)
    done = run(FETCH)
    assert (done.code, FILE.read_bytes(), archives.requests) == (1, mine, [])
    assert f"{FILE}: is " in done.err and "Move it away" in done.err


@pytest.mark.parametrize("reply", [b'{"status": "queued"}', CONTENT[:999], CONTENT[999:]], ids=len)
def test_what_an_earlier_release_stored_wrongly_is_replaced_or_removed(run, archives, path, reply):
    margin = FILE.with_name(NAME.replace("0901", "0902"))  # which the archive lacks
    for file in FILE, margin:
        record = {"address": "", "time": "2026-12-01T00:00:00Z", "size": len(reply)}
        record["sha256"] = hashlib.sha256(reply).hexdigest()
        (FILE.parent / ".origins").mkdir(parents=True, exist_ok=True)
        file.write_bytes(reply)
        (FILE.parent / f".origins/{file.name}.json").write_text(json.dumps(record))
    dry = run(f"{FETCH} --dry-run")
    assert (NAME in dry.out, len(dry.files)) == (True, 2)
    done = run(FETCH)
    assert (done.code, done.files, FILE.read_bytes()) == (0, [f"oisst/{NAME}"], CONTENT)
    assert f"{margin}, from an earlier fetch, was " in done.err


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (cut, "cut short"),
        (hung_up, "hung up"),
        (flipped, "its MD5 is"),
        (instead(b""), "was empty"),
        (halved, "netCDF that is cut short"),
        (instead(b"Sorry.\nWe are moving.\n"), "is not netCDF"),
        (instead(bytes(5000)), "is not netCDF"),
        (instead(b"CDF\1" + bytes(28)), "netCDF with no data in it"),
        (instead(CONTENT[:200].ljust(len(CONTENT), b"\0")), "cut short or damaged"),
        (partial, "(HTTP 206 Partial Content). Give"),
        (instead(CONTENT, 202), "(HTTP 202 Accepted). Give"),
        (instead(b'{"message": "Staging"}', 202), 'The server says: "Staging"'),
        (instead(status=204), "HTTP 204"),
        (instead(status=503), "HTTP 503"),
        (instead(status=429, Retry_After="Fri, 31 Dec 1999 23:59:59 GMT"), "HTTP 429"),
    ],
)
def test_a_mishap_is_retried_and_never_kept(run, archives, path, fault, cause):
    archives.faults[path] = [fault] * 5
    failed = run(FETCH)
    assert (failed.code, failed.files, len(archives.gets())) == (1, [], 3)
    assert cause in failed.err
    assert NAME in failed.err
    assert run(FETCH).code == 0
    assert FILE.read_bytes() == CONTENT


def test_a_real_field_is_kept_only_undamaged_and_under_its_own_day(run, archives, samples):
    real = (samples / (name := "oisst-avhrr-v02r01.20220913.nc")).read_bytes()
    middle = len(real) // 2
    holed = real[:middle] + bytes(100) + real[middle + 100 :]
    archives.faults[archives.add_oisst(date(2022, 9, 13), real)] = [instead(holed)]
    archives.add_oisst(date(2022, 9, 14), real)
    done = run("fetch oisst --start 2022-09-13 --end 2022-09-14 --output data")
    assert (done.code, done.files) == (1, [f"oisst/{name}"])
    assert Path("data/oisst", name).read_bytes() == real
    assert "20220914.nc: the reply is netCDF of another time (2022-09-13)" in done.err


def test_a_year_of_ncep_is_not_kept_under_another(run, archives, samples):
    archives.add_ncep(1989, (samples / "air.2m.gauss.1960.nc").read_bytes(), CONTENT)
    done = run("fetch ncep --start 1989-09-01 --end 1989-09-01 --output data")
    assert (done.code, done.files) == (1, ["ncep/pr_wtr.eatm.1989.nc"])
    assert "another time (1960-01-01 to" in done.err


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (instead(status=403), "the server refused (HTTP 403 Forbidden)"),
        (instead(status=404), "not on the server"),
        (instead(b"<Error><Message>Access Denied</Message></Error>", 403), '"Access Denied"'),
        (instead(CONTENT, 300), "HTTP 300"),
        (instead(status=304), "HTTP 304"),
        (instead(PAGE), 'a web page or a message. The server says: "Log in to the hotel'),
        (instead(b"\xef\xbb\xbf<body>Log in</body>"), "a web page"),
        (instead(b'{"error": "Over quota"}'), 'The server says: "Over quota"'),
        (instead(b"Too many users\r\n"), 'The server says: "Too many users"'),
    ],
)
def test_a_refusal_is_not_retried_and_spares_the_other_files(run, archives, path, fault, cause):
    archives.add_oisst(date(1989, 9, 2), CONTENT)
    archives.faults[path] = [fault]
    done = run(FETCH)
    assert (done.code, done.files) == (1, ["oisst/oisst-avhrr-v02r01.19890902.nc"])
    assert "1 of 2 files could not be fetched" in done.err
    assert cause in done.err
    assert len(archives.gets(NAME)) == 1


def test_a_server_that_asks_for_a_pause_gets_it(run, archives, path, pauses):
    archives.faults[path] = [
        instead(status=429, Retry_After=7),
        instead(status=202, Retry_After=120),
    ]
    assert (run(FETCH).code, pauses) == (0, [7, 120])


def test_a_long_wait_is_left_to_the_user(run, archives, path, pauses):
    archives.faults[path] = [instead(status=429, Retry_After=86400)]
    done = run(FETCH)
    assert (done.code, done.files, pauses) == (1, [], [])
    assert "a wait of 1,440 minutes" in done.err


def test_a_silent_server_is_given_up(run, monkeypatch):
    monkeypatch.setattr(web, "TIMEOUT", 0.01)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("CLAVR_MIRROR", f"http://127.0.0.1:{silent.getsockname()[1]}")
        done = run(FETCH)
    assert (done.code, done.files) == (1, [])
    assert "fell silent" in done.err


def test_a_service_that_refuses_everything_is_left_alone(run, archives):
    for day in range(1, 31):
        archives.faults[archives.add_oisst(date(1989, 9, day), CONTENT)] = [instead(status=403)]
    done = run(FETCH.replace("--end 1989-09-01", "--end 1989-09-30"))
    assert done.code == 1
    assert "Stopped after 10 failures in a row" in done.err


@pytest.mark.parametrize("what", ["samples", "day", "stations --start 19890901 --end 19890901"])
def test_no_network(run, no_network, what):
    done = run(f"fetch {what}")
    assert (done.code, done.files) == (1, [])
    assert "cannot be reached. Check the network" in done.err


def test_limits_of_size(run, archives, path, monkeypatch):
    monkeypatch.setattr(transfer, "LIMIT_BYTES", 2000)
    done = run(FETCH)
    assert (done.code, done.files) == (1, [])
    assert "limit of 2.0 kB" in done.err
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    assert f"has 1.0 kB free, and the files need {SIZE}" in run(FETCH).err
    assert len(archives.gets()) == 1


def test_records_and_part_files_are_no_input_and_old_parts_go(run, path):
    FILE.parent.mkdir(parents=True)
    killed, running = (FILE.with_name(f".{digit * 32}.partial") for digit in "01")
    for part in killed, running:
        part.write_bytes(CONTENT[:100])
    os.utime(killed, (0, 0))
    assert run(FETCH).files == [f"oisst/{running.name}", f"oisst/{NAME}"]
    assert files_under([Path("data")]) == [FILE]


@pytest.mark.parametrize("mirror", ["127.0.0.1", "file:///tmp", "http://me:hidden@127.0.0.1"])
def test_a_mirror_must_be_a_plain_address(run, monkeypatch, mirror):
    monkeypatch.setenv("CLAVR_MIRROR", mirror)
    done = run(f"{FETCH} --dry-run")
    assert (done.code, done.out) == (1, "")
    assert "CLAVR_MIRROR must be" in done.err
    assert "hidden" not in done.err


def test_the_guard_stops_a_connection_before_it_is_made(run, archives, path, monkeypatch):
    """Shown by forbidding our own server."""
    monkeypatch.setattr(network_guard, "ALLOWED", set())
    with pytest.raises(network_guard.LeftLoopback, match="getaddrinfo"):
        run(FETCH)
    with socket.socket() as client, pytest.raises(network_guard.LeftLoopback, match="connect"):
        client.connect(archives.server_address)
    assert archives.requests == []
