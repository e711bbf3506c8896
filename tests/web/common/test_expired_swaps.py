"""A swap whose session or token has expired opens the login as a whole page, which leads back."""

from tests.support.world import PASSWORD


def log_in_again(fragment):
    assert fragment.html == ""
    login = fragment.client.get(fragment.response.headers["HX-Redirect"])
    return login.submit(username="root", password=PASSWORD)


def swap_from(url):
    return {"HX-Request": "true", "HX-Current-URL": f"http://localhost{url}"}


def test_an_expired_session_leads_back_to_the_filtered_search(root, clock):
    clock.advance(days=2)
    fragment = root.get("/products?q=busi", headers=swap_from("/products?q=bus"))
    assert log_in_again(fragment).url == "/products?q=bus"


def test_an_expired_token_leads_back_to_the_editor(world, root):
    url = world.url("products", "basics", "/settings/advertisements")
    fragment = root.post(url, {"csrf_token": "stale", "redraw": "1"}, headers=swap_from(url))
    assert log_in_again(fragment).url == url
