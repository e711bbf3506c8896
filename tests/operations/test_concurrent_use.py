"""Many administrators, two servers, and a backup, all on one database."""

import threading
from concurrent.futures import ThreadPoolExecutor

from tests.operations.load import Load
from tests.operations.steps import (
    assert_consistent,
    new_token,
    paid,
    sql,
    succeed,
    unprepared_world,
)
from tests.support.servers import Gunicorn
from tests.support.world import EXAMPLE, PASSWORD, World
from webapp.config import Config
from webapp.runtime import bare_app

ADMINS = 6


def save_at_once(editors):
    """Each sets the same field to their own number. Returns the pages that they end on."""
    barrier = threading.Barrier(len(editors))

    def save(number):
        barrier.wait(120)
        return editors[number].save(max_profile_images=30 + number)

    with ThreadPoolExecutor(len(editors)) as pool:
        return list(pool.map(save, range(len(editors))))


def test_many_administrators_save_at_once(world):
    names = [f"admin{number}" for number in range(ADMINS)]
    world.apply(
        {
            "products": {name: {} for name in names},
            "users": {name: {"group": "network_admins"} for name in names},
        }
    )
    with Gunicorn(world) as server:
        admins = [server.remote() for _ in names]
        for name, admin in zip(names, admins, strict=True):
            world.set_password(name)
            admin.log_in(name, PASSWORD)

        def editors(products):
            urls = [world.url("products", each, "/settings/general") for each in products]
            return [admin.get(url) for admin, url in zip(admins, urls, strict=True)]

        [before] = sql(world, "SELECT revision FROM network")
        assert all("is saved" in page.text for page in save_at_once(editors(names)))
        pages = save_at_once(editors(["business"] * ADMINS))

    [winner] = [number for number, page in enumerate(pages) if page.status == 200]
    assert "General of Business is saved" in pages[winner].text
    for page in pages[:winner] + pages[winner + 1 :]:
        assert page.status == 409
        assert "Someone else saved" in page.text or "changed a moment ago" in page.text
    products = world.exported()["products"]
    stored = [products[key]["settings"]["max_profile_images"] for key in [*names, "business"]]
    assert stored == [30 + number for number in [*range(ADMINS), winner]]
    assert sql(world, "SELECT revision FROM network") == [before + ADMINS + 1]
    assert_consistent(world)


def test_two_servers_share_logins_and_never_serve_a_revoked_right(cluster, tmp_path):
    url, key = cluster.new_database(), "the same key on both of the two servers"
    world = World(bare_app(Config(tmp_path / "a", url, key)))
    twin = World(bare_app(Config(tmp_path / "b", url.replace("127.0.0.1", "localhost"), key)))
    world.apply(EXAMPLE)
    world.set_password("olga")
    token, root = new_token(world), new_token(world, "root")
    shared = {"GRANTBOOK_SECRET_KEY": key}
    with (
        Gunicorn(world, environ=shared) as one,
        Gunicorn(twin, target="wsgi:app", environ=shared) as other,
    ):
        olga = one.remote()
        olga.log_in("olga", PASSWORD)
        for writer, reader in [(one, other), (other, one)]:
            olga.port = reader.port
            for method, holds in (("DELETE", False), ("PUT", True)):
                admin, asker = writer.remote(root), reader.remote(token)
                path = "/api/v1/group-sets/north/products/basics"
                assert admin.call(method, path).status_code == 200
                assert [asker.ask().json["decision"] for _ in range(8)] == [holds] * 8
                path = "/api/v1/groups/north_office/products/auditing"
                assert admin.call(method, path).status_code == 200
                assert olga.get("/logs/configuration").status == (200 if holds else 403)

        form = olga.get("/me/sessions")
        olga.port, cookie = other.port, olga.cookie()
        assert "You are logged out" in form.submit("Log out").text
        olga.port = one.port
        olga.http.set_cookie(cookie.key, cookie.value)
        assert olga.get("/me/sessions").url.startswith("/login")

        succeed(world, "token", "revoke", "asks")
        assert {each.remote(token).ask().status_code for each in (one, other) * 4} == {401}


def test_a_backup_made_while_serving_is_consistent(world, tmp_path, monkeypatch):
    with Gunicorn(world) as server, Load(world, server) as load:
        load.wait_for(200, 201)
        acknowledged = set(load.payments)

        def after_more_writes(rows, title):
            if title in ("Saving transfers", "Saving users", "Saving accounts"):
                load.wait_for(200, 201)
            return rows

        monkeypatch.setattr("webapp.files.backup.tracked", after_more_writes)
        succeed(world, "backup", tmp_path / "backup")
    assert {each.status_code for each in (load.payments | load.changes).values()} == {200, 201}

    copy = unprepared_world(Config(tmp_path / "copy"))
    succeed(copy, "restore", tmp_path / "backup")
    assert_consistent(copy)
    assert acknowledged <= set(paid(copy)) < set(paid(world))
