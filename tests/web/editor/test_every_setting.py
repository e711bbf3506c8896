"""Every setting, in every place, through form, save, reload, export and apply."""

import pytest

from tests.catalog.specification import PLACES, ROWS, TYPES
from tests.support.networks import full_network
from webapp.catalog.forms import FORMS
from webapp.network.snapshot import current_network


def form_values(row, value, directory):
    """What a browser sends for a value in file format."""

    def row_id(name):
        head, _, part = name.partition(".")
        entity = directory.lookup(row.collection, head)
        if not part:
            return entity.id
        [child] = (t for t in directory.entities.values() if t.key == part and _fits(t, head))
        return f"{entity.id}.{child.id}"

    match row.kind:
        case "flag" | "restriction":
            return ["true"]
        case "checks":
            return value
        case "pick" | "duty":
            return [str(row_id(name)) for name in value]
        case "one":
            return [str(row_id(value))]
        case "grid":
            return [
                f"{row_id(name)}:{column}"
                for name, ticked in value.items()
                for column in ticked
                if (row.key, column) != ("my_tokens", "personalize")
            ]
        case "ceiling" | "payment_ceiling":
            return ["amount", value]
        case "interval":
            return ["", "day", value] if value == "unlimited" else value.removesuffix("s").split()
    return ["", value] if value == "unlimited" else [str(value)]


def _fits(part, head):
    # The two lists of alert types share some names.
    return not head.endswith("_alert") or part.collection == f"{head}_types"


def unordered(value):
    if isinstance(value, dict):
        return {key: unordered(each) for key, each in value.items()}
    return sorted(value) if isinstance(value, list) else value


@pytest.mark.parametrize("product_type", TYPES)
def test_every_setting_survives_form_save_reload_export_and_apply(reset, product_type):
    network, world = full_network(), reset()
    wanted = network["products"][product_type].pop("settings")
    assert list(wanted) == [row.key for row in PLACES[product_type]]
    if product_type == "member":
        network["products"]["member"]["settings"] = {"user_account": wanted["user_account"]}
    world.apply(network)
    root = world.log_in("root")
    with world.app.app_context():
        directory = current_network()

    for section in FORMS[product_type].sections:
        url = world.url("products", product_type, f"/settings/{section.slug}")
        keys = [each.key for each in section.settings if each.key != "user_account"]
        entered = {key: form_values(ROWS[key], wanted[key], directory) for key in keys}
        data = root.get(url).form_data()
        for key, tokens in entered.items():
            data.setlist(key, tokens)

        reloaded = root.post(url, data)
        assert " is saved" in reloaded.text, reloaded.texts(".error")
        assert reloaded.soup.select(".row[hidden]") == []
        shown = reloaded.form_data()
        assert {key: sorted(shown.getlist(key)) for key in keys} == unordered(entered)

    exported = world.export()
    assert unordered(world.exported()["products"][product_type]["settings"]) == wanted
    world = reset()
    world.apply(exported)
    assert world.export() == exported
