"""Uploads and downloads in the browser."""

import csv
import io

from tests.files.tables.tables import upload
from tests.support.actors import EVERYONE, log_in_new_actor
from webapp.web.files import pages

IMPORTER = {"imports": ["users"], "user_register": True, "user_change_group": "manage"}


def downloaded(client, url):
    data = client.http.get(url).data
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def test_the_network_file_is_downloaded_edited_planned_and_applied(world, root):
    text = root.get("/transfer").click("Download the network file").html
    assert text == world.export()
    edited = text.replace("max_ads: 5", "max_ads: 4")
    review = upload(root, "network", edited.encode("utf-16"))
    assert "3 users" in review.text
    assert world.export() == text
    assert "is applied" in review.confirm().text
    assert world.export() == edited


def test_the_prune_option_is_kept_through_the_review(world, root):
    text = world.export()
    world.apply("products: {extra: {}}")
    upload(root, "network", text, prune="on").confirm()
    assert world.export() == text


def test_an_invalid_upload_is_explained(root, monkeypatch):
    assert (
        "sent.txt:2: products.p" in upload(root, "network", "format: 1\nproducts: {p: {x: 1}}").text
    )
    assert "not empty" in upload(root, "users", "").text
    assert "No header row" in upload(root, "users", "a,b").text
    monkeypatch.setattr(pages, "MAX_UPLOAD_BYTES", 5)
    assert "larger than the limit" in upload(root, "users", "name,group").text


def test_an_upload_of_several_megabytes_is_kept_through_the_review(root):
    text = "format: 1\nproducts: {p: {}}\n#" + "x" * 3 * 2**20
    assert "is applied" in upload(root, "network", text).confirm().text


def test_a_file_from_excel_works_within_the_importers_reach_only(world):
    tess, before = log_in_new_actor(world, IMPORTER), world.export()
    good = "\ufeffName;Group\r\nnew;North members\r\n"
    refused = upload(tess, "users", good + "far;South members\r\n")
    assert refused.status == 403
    assert "row 3, column “Group”: You may not register users in that group." in refused.text
    review = upload(tess, "users", good)
    assert world.export() == before
    review.confirm()
    assert world.exported()["users"]["new"] == {"group": "north_members"}


def test_an_import_reveals_nothing_about_hidden_data(world):
    world.edit("users", "ana", email="ana@example.org")
    tess = log_in_new_actor(world, IMPORTER)
    for start, right, wrong in [
        ("username,group\nsol,", "south_members", "north_members"),
        ("username,email\nana,", "ana@example.org", "b@example.org"),
    ]:
        first, second = (upload(tess, "users", start + guess) for guess in (right, wrong))
        assert "row 2" in first.text
        # The pages differ only in the samples, which are the importer's own.
        assert first.text.replace(right, "", 1) == second.text.replace(wrong, "", 1)


def test_an_import_grants_no_powers_that_the_importer_lacks(world):
    tess, before = log_in_new_actor(world, IMPORTER | EVERYONE), world.export()
    for row in ("tess,network_admins", "tess,north_office", "new,north_office"):
        page = upload(tess, "users", f"name,group\n{row}")
        assert page.status == 403
        assert "powers that you lack" in page.text
    assert world.export() == before


def test_each_upload_and_download_needs_its_permission(world):
    olga = world.log_in("olga")
    assert {upload(olga, what, "format: 1").status for what in ("network", "users")} == {403}
    assert olga.get("/transfer/network.yaml").status == 403
    assert world.log_in("ana").get("/transfer/users.csv").status == 403


def test_an_export_holds_only_what_its_reader_may_see(world):
    bruno = world.log_in("bruno")
    wanted = {"username": "ana", "status": "active", "products": ""}
    assert downloaded(bruno, "/transfer/users.csv") == [wanted]
    rows = downloaded(bruno, "/transfer/active-products.csv")
    assert {row["username"] for row in rows} == {"ana"}
    assert [(r["value"], r["decided by"]) for r in rows if r["key"] == "max_ads"] == [
        ("5", "Basics")
    ]


def test_an_export_runs_no_formula_and_imports_back_unchanged(world, root):
    names = ["=1+1", "+1", "-1", "@SUM(A1)", "'=1", "\uff1d1", 'a";=1']
    world.apply({"users": {name: {"group": "south_members", "name": name} for name in names}})
    for url in ("/transfer/users.csv", "/transfer/active-products.csv"):
        cells = {cell for row in downloaded(root, url) for cell in row.values()}
        assert "'=1+1" in cells
        assert not any(cell.startswith(tuple("=+-@\uff1d")) for cell in cells)
    before, data = world.export(), root.http.get("/transfer/users.csv").data
    assert world.run("import-users", "-y", "-", input=data).exit_code == 0
    assert world.export() == before


def test_an_oversized_upload_gets_the_file_size_limit_in_its_error(root):
    page = upload(root, "users", bytes(17 * 2**20))
    assert (page.status, "a file may have 10 MB" in page.text) == (413, True)
