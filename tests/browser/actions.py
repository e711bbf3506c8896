"""What a person does in a tab, and ways to wait for its outcome."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support.world import PASSWORD


def editor_url(world, product, slug):
    urls = world.app.url_map.bind("")
    return urls.build("products.section", {"id": world.id("products", product), "slug": slug})


def row(tab, key):
    return tab.locator(f"#row-{key}")


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def link(scope, name):
    return scope.get_by_role("link", name=name, exact=True)


def log_in(tab, username):
    tab.get_by_label("User name").fill(username)
    tab.get_by_label("Password").fill(PASSWORD)
    press(tab, "Log in")


def press(tab, name):
    """Presses a button that opens another page."""
    with tab.expect_navigation():
        button(tab, name).click()


def save(tab):
    """Saves, and agrees to the review if one comes."""
    press(tab, "Save")
    if tab.locator("[name=agreed]").count():
        press(tab, "Confirm and save")
    expect(tab.locator(".note.success")).to_contain_text("is saved")


def stored(world, product):
    return world.exported()["products"][product].get("settings", {})


def is_swap(request):
    return "hx-request" in request.headers


@contextmanager
def swap(tab):
    """Waits until the swap that the block causes is on the page."""
    with tab.expect_response(lambda response: is_swap(response.request)):
        yield
    expect(tab.locator(".htmx-request")).to_have_count(0)


@contextmanager
def held_swap(tab):
    """Delays the response to the swap that the block causes. Yields a function to deliver it."""
    routes = []

    def hold(route):
        if not is_swap(route.request) or routes:
            return route.fallback()
        routes.append(route)
        return tab.evaluate("document.documentElement.dataset.held = ''")

    tab.route("**/*", hold)
    yield lambda: routes[0].fulfill(response=routes[0].fetch())
    tab.locator("html[data-held]").wait_for(state="attached")
