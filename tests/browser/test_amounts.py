"""An amount stays on one line with its symbol."""

from tests.support.money import market, markets

__all__ = ["market", "markets"]

BROKEN_AMOUNTS = """() => {
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const isBroken = [];
  while (walker.nextNode()) {
    for (const found of walker.currentNode.data.matchAll(/[0-9,]+\\.[0-9]+ U/g)) {
      const range = document.createRange();
      range.setStart(walker.currentNode, found.index);
      range.setEnd(walker.currentNode, found.index + found[0].length);
      isBroken.push(new Set([...range.getClientRects()].map(box => box.top)).size > 1);
    }
  }
  return isBroken;
}"""


def test_no_amount_wraps_on_a_phone(market, browse):
    market.set("wallet", negative_limit=9_000_000)
    market.pay("ana", "shop", "1234567.5", actor="root")
    market.add("orders", "ana", "root", article=market.article("shop", 12_345), place=True)
    account = f"/me/accounts/{market.id('account_types', 'trading')}"
    tab = browse("ana")
    for url in ("/me", account, "/me/notices", "/me/holdings/orders"):
        tab.goto(url)
        for width in range(255, 376, 20):
            tab.set_viewport_size({"width": width, "height": 700})
            assert set(tab.evaluate(BROKEN_AMOUNTS)) == {False}, (url, width)
