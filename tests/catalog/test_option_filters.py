"""Each list offers what the specification says, and a file may choose nothing else."""

import pytest

from tests.catalog.offers import LEAST_TRANSFERS, offered
from tests.catalog.specification import PLACES, TYPES
from tests.support.networks import full_network
from webapp.catalog.settings import SETTINGS
from webapp.network.snapshot import current_network


@pytest.mark.parametrize("product_type", TYPES)
def test_every_list_and_grid_offers_what_the_specification_says(empty, product_type):
    network = full_network()
    empty.apply(network)
    with empty.app.app_context():
        product_values = current_network().product_values(
            current_network().lookup("products", product_type)
        )

    found, wanted = {}, {}
    for row in PLACES[product_type]:
        if row.kind in ("pick", "duty", "one", "fixed", "grid"):
            kind, settings = SETTINGS[row.key].kind, network["products"][product_type]["settings"]
            source = kind.rows if row.kind == "grid" else kind.options
            found[row.key] = {each.key for each in source.of(product_values)}
            wanted[row.key] = set(offered(row.key, product_type, settings, network))
            if row.key in LEAST_TRANSFERS:
                found[row.key] &= wanted[row.key]
    assert found == wanted
