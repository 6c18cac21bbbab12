"""Files in tar and zip bundles give what the same files give on their own."""

import bz2
import gzip
import io
import json
import lzma
import os
import tarfile
import tempfile
import zipfile
from functools import partial
from unittest import mock

import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr import ClavrError, load_settings, open_swath
from clavr.files import bundle_contents, bundles
from clavr.pipeline.archive import archive_of, one_by_one
from clavr.process import machine
from clavr.products.lineage import change_in, lineage
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from commands import call
from reading.level1b_files import assert_same, generated, read, saved
from workflow_files import write_scene
from wrapped import BUNDLES, tarred, zipped


@pytest.fixture(scope="module")
def orbit():
    return generated("NOAA-11", lines=16).content()


def verdicts(path):
    files = bundles.delivered_files([path])
    return {str(f.relative_to(path.parent)): survey(f, Reading()).verdict for f in files}


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("kind", BUNDLES)
def test_a_bundle_changes_nothing(orbit, kind, compress, tmp_path):
    path = saved(tmp_path, BUNDLES[kind]({"README": b"Order", "a/b": compress(orbit)}), "order")
    assert list(verdicts(path).values()) == ["stray", "good"]
    assert_same(open_swath(path), read(tmp_path, orbit))
    assert {file.name for file in tmp_path.iterdir() if file.is_dir()} == set()


def test_a_member_of_a_plain_tar_needs_no_room(orbit, tmp_path, monkeypatch):
    expected, path = read(tmp_path, orbit), saved(tmp_path, tarred({"a": b"1", "b": orbit}), "t")
    monkeypatch.setattr(tempfile, "tempdir", os.devnull)
    assert_same(open_swath(path / "b"), expected)


def test_of_several_orbits_one_must_be_named(orbit, tmp_path):
    path = saved(tmp_path, zipped({"a": orbit, "b": orbit}), "order.zip")
    with pytest.raises(ClavrError, match=r"Name one, such as .*order\.zip/a"):
        open_swath(path)
    with pytest.raises(ClavrError, match="No such file"):
        open_swath(path / "c")
    assert verdicts(path / "b") == {"b": "good"}


@pytest.mark.parametrize("pack", [tarred, zipped])
def test_no_name_leads_out_and_none_is_lost(pack, tmp_path):
    names = ["../../up", "/up", "./a//b", "..", "März"]
    path = saved(tmp_path, pack({name: name.encode() for name in names}), "order")
    files = bundles.delivered_files([path])
    assert all(path in file.resolve().parents for file in files)
    assert [bundles.byte_range(file).stream().read().decode() for file in files] == names


def held(path):
    """Each file's bytes, by its name in the bundle."""
    files = bundles.delivered_files([path])
    return {str(f.relative_to(path)): bundles.byte_range(f).stream().read() for f in files}


def reason(path):
    return survey(path, Reading()).reason


def test_links_are_not_followed_and_the_later_of_two_keeps_the_name(tmp_path):
    with tarfile.open(path := tmp_path / "order", "w", format=tarfile.GNU_FORMAT) as tar:
        for text in "old", "new":
            tar.add(saved(tmp_path, text.encode(), "a"), "a")
        (tmp_path / "link").symlink_to("../a")
        tar.add(tmp_path / "link", "b/link")
    assert held(path) == {"a~512": b"old", "a": b"new"}


NAMES = st.lists(st.sampled_from(["a", "b", "a~1", "a~512", ".", "..", ""]), min_size=1, max_size=3)


@pytest.mark.filterwarnings("ignore:Duplicate name")
@given(st.sampled_from([tarred, zipped]), st.lists(NAMES.map("/".join), min_size=1, max_size=6))
def test_every_member_is_delivered_whatever_its_name(tmp_path_factory, pack, names):
    members = [(name or "c", str(number).encode()) for number, name in enumerate(names)]
    path = saved(tmp_path_factory.mktemp("names"), pack(members), "order")
    assert list(held(path).values()) == [content for _, content in members]


def test_a_folder_does_not_hide_the_inner_bundle_of_its_name(tmp_path):
    path = saved(tmp_path, tarred({"a": zipped({"b": b"1"}), "a/b": b"2"}), "order")
    assert list(held(path).values()) == [b"1", b"2"]


@pytest.mark.parametrize("kind", ["symbolic", "hard", "zip"])
@pytest.mark.parametrize("target", ["orbit", "../elsewhere/orbit", "/orbit", "lost"])
def test_a_link_to_what_the_bundle_lacks_is_refused(orbit, kind, target, tmp_path):
    if kind == "zip":
        link = zipfile.ZipInfo("link")
        link.external_attr = 0o120777 << 16
        content = zipped({link: target, "orbit": orbit})
    else:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.LNKTYPE if kind == "hard" else tarfile.SYMTYPE, target
        content = link.tobuf() + tarred({"orbit": orbit})
    path = saved(tmp_path, content, "order")
    if target == "orbit":
        assert verdicts(path) == {"order/orbit": "good"}
    else:
        assert verdicts(path) == {"order/link": "refused", "order/orbit": "good"}
        assert f"Only a link to {target}" in reason(path / "link")


def v7(name, content, kind=b"\0"):
    """A member as Unix's seventh edition wrote it, with spaces in its numbers and no mark."""
    fields = b"   644 \0     0 \0     0 \0%11o %11o " % (len(content), 0)
    header = bytearray(
        (name.encode().ljust(100, b"\0") + fields + b" " * 8 + kind).ljust(512, b"\0")
    )
    header[148:155] = b"%6o\0" % sum(header)
    return bytes(header) + content + bytes(-len(content) % 512)


@pytest.mark.parametrize("wrap", [bytes, gzip.compress, lambda tar: zipped({"inner": tar})])
def test_old_tars(orbit, wrap, tmp_path):
    members = v7("label", b"", b"V") + v7("d/", b"") + v7("d/a", orbit) + v7("b", orbit, b"A")
    path = saved(tmp_path, wrap(members + bytes(1024)), "order")
    assert list(held(path).values()) == [orbit, orbit]


JOINABLE = BUNDLES | {
    "tar.xz": partial(tarred, compression="xz"),
    "stored zip": partial(zipped, method=zipfile.ZIP_STORED),
}


@pytest.mark.parametrize("second", JOINABLE)
@pytest.mark.parametrize("first", JOINABLE)
def test_joined_bundles_are_refused(orbit, first, second, tmp_path):
    content = JOINABLE[first]({"a": b"first"}) + JOINABLE[second]({"b": orbit})
    assert verdicts(saved(tmp_path, content, "order"))["order"] == "refused"


def test_a_zip_holds_no_more_than_its_directory_lists(orbit, tmp_path):
    one = zipped({"a": orbit})
    with zipfile.ZipFile(content := io.BytesIO(), "w") as unlisted:
        for name in "abc":
            unlisted.writestr(name, orbit)
        del unlisted.filelist[1]
    for joined in one * 2, one + one[:999], one + zipped({}), content.getvalue():
        assert "as when zips are joined" in reason(saved(tmp_path, joined, "order"))
    inner = saved(tmp_path, tarred({"inner": one * 2}), "order")
    assert verdicts(inner) == {"order/inner": "refused", "order/inner/a": "good"}
    for sound in one + bytes(999), one + b"<!-- 3 ms -->\n", b"PK\7\x08" + one, b"PK00" + one:
        assert verdicts(saved(tmp_path, sound, "order")) == {"order/a": "good"}


def test_a_zip_that_was_streamed_is_whole(orbit, tmp_path):
    class Pipe(io.BytesIO):
        def seek(self, *_):
            raise OSError

    with zipfile.ZipFile(content := Pipe(), "w") as bundle:
        for name in "ab":
            with bundle.open(name, "w", force_zip64=True) as member:
                member.write(orbit)
    assert held(saved(tmp_path, content.getvalue(), "order")) == {"a": orbit, "b": orbit}


@pytest.mark.parametrize(
    ("name", "part", "message"),
    [
        ("first", lambda whole: b"PK\7\x08" + whole[:9999], "first part of a split zip"),
        ("order.z02", lambda whole: whole[9999:19_999], "part of a split bundle"),
        ("order.zip", lambda whole: whole[19_999:], "damaged or split"),
        ("order.zip.002", lambda whole: whole[9999:], "part of a split bundle"),
        ("order.tar.gz.ab", lambda whole: whole[9999:], "part of a split bundle"),
        ("order.tar", lambda whole: b"<html>Not found</html>", "Fetch it again"),
        ("order.exe", lambda whole: b"MZ" + bytes(999) + whole, "self-extracting"),
        ("order", lambda whole: b"070701" + b"0" * 104 + whole, "cpio"),
        ("order", lambda whole: bytes(32_768) + b"\1CD001" + whole, "disc image"),
        ("order", lambda whole: lzma.compress(whole, lzma.FORMAT_ALONE), "LZMA"),
        ("order", lambda whole: tarred({"a" * 5000: whole}), "a name of over"),
    ],
)
def test_what_may_hold_orbits_is_no_stray(orbit, name, part, message, tmp_path):
    path = saved(tmp_path, part(zipped({"a": orbit})), name)
    assert verdicts(path) == {name: "refused"} and message in reason(path)


@pytest.mark.parametrize("name", ["order.tar.md5", "order.zip.001", "._order.zip"])
def test_text_beside_a_bundle_is_a_stray(name, tmp_path):
    assert verdicts(saved(tmp_path, b"d41d8cd98f00", name)) == {name: "stray"}


def spoilt(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place:][1:]


def test_damage_costs_what_it_touches_and_is_reported(orbit, tmp_path):
    two = {"a": orbit, "b": orbit}
    tar, second = tarred(two), 512 + -(-len(orbit) // 512) * 512
    after_a = {"order": "refused", "order/a": "good"}
    for content, expected in [
        (tar[: second + 9999], after_a),
        (tar[:second], after_a),
        (spoilt(tar, second + 150), after_a),
        (tarred({"a": orbit}) * 2, after_a),
        (gzip.compress(tar, 0)[:-20_000], after_a),
        (spoilt(gzip.compress(tar, 0), 9999), {"order": "refused"}),
        (zipped(two)[:-30], {"order": "refused"}),
        (zipped({}), {"order": "refused"}),
    ]:
        assert verdicts(saved(tmp_path, content, "order")) == expected
    path = saved(tmp_path, spoilt(zipped(two, zipfile.ZIP_STORED), 20_000), "order")
    with pytest.raises(ClavrError, match="order/a: Damaged in its bundle"):
        open_swath(path / "a")
    assert open_swath(path / "b").verdict == "good"


@settings(max_examples=150)
@given(st.sampled_from(list(BUNDLES)), st.floats(0, 0.999), st.booleans())
def test_any_damage_ends_in_a_verdict(tmp_path_factory, kind, share, is_cut):
    content = BUNDLES[kind]({"a": b"text", "b/c": gzip.compress(b"more", mtime=0)})
    place = int(share * len(content.rstrip(b"\0")))
    content = content[:place] if is_cut else spoilt(content, place)
    found = verdicts(saved(tmp_path_factory.mktemp("damage"), content, "order"))
    assert found and set(found.values()) <= {"stray", "refused"}


@pytest.mark.parametrize("pack", [zipped, partial(tarred, compression="gz")])
def test_limits(orbit, pack, tmp_path, monkeypatch):
    def reason(members, name):
        (file,) = bundles.delivered_files([saved(tmp_path, pack(members), name)])
        return survey(file, Reading()).reason

    assert "read 2 deep" in reason({"b": pack({"c": pack({"d": orbit})})}, "deep")
    assert "twice compressed" in reason({"b": gzip.compress(gzip.compress(orbit))}, "twice")
    monkeypatch.setattr("clavr.files.source.LIMIT_BYTES", 9999)
    assert "Larger than the limit" in reason({"b": orbit}, "large")
    monkeypatch.setattr(bundle_contents, "SMALL_BYTES", 0)
    assert "100 times its size" in reason({"b": bytes(2**20)}, "bomb")
    monkeypatch.setattr(bundle_contents, "MOST_MEMBERS", 2)
    assert "files. Split it" in reason(dict.fromkeys("abc", b""), "many")


PACKS = [zipped, partial(tarred, compression="gz")]


@pytest.mark.parametrize("inner", PACKS)
@pytest.mark.parametrize("outer", [*PACKS, tarred])
def test_the_limits_count_inner_bundles_and_stop_the_reading(outer, inner, tmp_path, monkeypatch):
    def order(count, members):
        return saved(tmp_path, outer(dict.fromkeys("abcdefgh"[:count], inner(members))), "order")

    monkeypatch.setattr(bundle_contents, "MOST_GROWTH", 1)
    monkeypatch.setattr(bundle_contents, "SMALL_BYTES", 2**20)
    monkeypatch.setattr(bundle_contents, "MOST_MEMBERS", 12)
    large, many = {"x": bytes(400_000)}, dict.fromkeys("vwxyz", b"")
    for members, message in (large, "times its size"), (many, "files. Split it"):
        assert len(held(order(2, members))) == 2 * len(members)
        with mock.patch.object(
            bundle_contents, "_inner_contents", wraps=bundle_contents._inner_contents
        ) as read:
            assert verdicts(path := order(8, members)) == {"order": "refused"}
        assert message in reason(path) and read.call_count <= 3


def test_an_inner_bundle_counts_once_and_its_padding_too(tmp_path, monkeypatch):
    monkeypatch.setattr(bundle_contents, "MOST_GROWTH", 1)
    monkeypatch.setattr(bundle_contents, "SMALL_BYTES", 2**20)
    path = saved(tmp_path, zipped({"a": tarred({"b": bytes(900_000)})}), "order")
    assert list(held(path)) == ["a/b"]
    padded = tarred({"b": b""}) + bytes(600_000)
    for inner in padded, gzip.compress(padded):
        path = saved(tmp_path, tarred({"a": inner, "b": inner}, "gz"), "order")
        assert "times its size" in reason(path)


def test_a_tar_past_the_limit_is_refused_before_anything_is_copied(tmp_path, monkeypatch):
    monkeypatch.setattr(bundle_contents, "SMALL_BYTES", 2**20)
    monkeypatch.delattr(bundle_contents, "copy_of")
    content = tarred(dict.fromkeys("ab", tarred({"c": bytes(600_000)})), "gz")
    assert "times its size" in reason(saved(tmp_path, content, "order"))


def test_a_damaged_inner_bundle_costs_only_itself(orbit, tmp_path):
    content = zipped({"a": tarred({"b": orbit}), "c": orbit}, zipfile.ZIP_STORED)
    path = saved(tmp_path, spoilt(content, 20_000), "order")
    assert verdicts(path) == {"order/a": "refused", "order/c": "good"}


@pytest.mark.parametrize("zip64_from", [0, 2**16 - 1])
def test_a_zip_of_too_many_files_is_refused_unread(zip64_from, tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", zip64_from)
    content = zipped(dict.fromkeys("abc", b""))
    if not zip64_from:
        content = content[:-14] + bytes(4) + content[-10:]  # only the longer record has the count
    monkeypatch.setattr(bundle_contents, "MOST_MEMBERS", 2)
    monkeypatch.delattr(zipfile.ZipFile, "_RealGetContents")
    assert "files. Split it" in reason(saved(tmp_path, content, "order"))


def test_provenance_names_bundle_and_member_and_the_bundle_is_never_overwritten(orbit, tmp_path):
    path = saved(tmp_path, tarred({"a/b": orbit}), "order")
    call("calibrate", path, "-o", output := tmp_path / "swath.nc")
    (entry,) = json.loads(xr.load_dataset(output).provenance)["inputs"]
    assert (entry["bundle"], entry["member"]) == (str(path), "a/b")
    with pytest.raises(ClavrError, match="is an input"):
        call("calibrate", path, "-o", path)
    for members, change in [
        ({"new": b"", "a/b": orbit}, None),
        ({"a/b": spoilt(orbit, 9999)}, "changed"),
        ({"new": b""}, "missing"),
    ]:
        path.write_bytes(tarred(members))
        assert change_in(list(lineage(output))[1]) == change


@pytest.mark.parametrize("kind", ["tar", "tar.gz", "zip"])
def test_a_plan_looks_only_at_the_members_that_changed(kind, tmp_path):
    def scene(day, seed=0):
        write_scene(tmp_path / "scene.nc", f"1989-09-0{day}T12:00", seed)
        return (tmp_path / "scene.nc").read_bytes()

    def plan(members):
        def look(paths, reading):
            seen.extend(path.name for path in paths)
            return one_by_one(paths, reading)

        seen, path = [], saved(tmp_path, BUNDLES[kind](members), "order")
        archive = archive_of(load_settings(input=path), tmp_path / "results", look)
        return seen, [len(days) for days in archive.files.values()]

    first = scene(1)
    assert plan({"a": first, "b": scene(2)}) == (["a", "b"], [2])
    assert plan({"c": scene(3), "b": scene(2, seed=1), "a": first}) == (["c", "b"], [3])


def test_a_large_bundle_is_gone_through_once(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "kernel_cache", lambda: tmp_path)
    path = saved(tmp_path, tarred({"a": bytes(2**20)}), "order")
    assert bundles.unbundled(path) == [path / "a"]
    bundles._contents.cache_clear()
    with monkeypatch.context() as patch:
        patch.delattr(bundles, "read_contents")
        assert bundles.unbundled(path) == [path / "a"]
    path.write_bytes(tarred({"b": bytes(2**20)}))
    assert bundles.unbundled(path) == [path / "b"]


def test_a_day_in_a_compressed_tar_takes_one_pass(tmp_path, monkeypatch):
    members = {name: name.encode() * 99_999 for name in "hgfedcba"}
    path, places = saved(tmp_path, tarred(members, "gz"), "order"), []
    files = sorted(bundles.unbundled(path))

    class Watched(io.BytesIO):
        def seek(self, place):
            places.append(place)
            return super().seek(place)

    monkeypatch.setattr(bundles, "_unpacked_tar", lambda *_: Watched(tarred(members)))
    bundles.gather(files)
    assert {file.name: bundles.byte_range(file).stream().read() for file in files} == members
    assert places == sorted(set(places))
