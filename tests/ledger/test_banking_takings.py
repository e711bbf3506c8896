"""Staff pay an exchange office's takings in to a bank that the office itself cannot see."""

from tests.support.api import Api

NETWORK = """
format: 1
lists:
  currencies: {euro: {symbol: EUR}}
  account_types:
    debit: {nature: system, currency: euro}
    till: {currency: euro}
    bank: {currency: euro}
  transfer_types: {fund: {from: debit, to: till}, deposit: {from: till, to: bank}}
products:
  till: {settings: {user_account: till, accessible_groups: own_group}}
  bank: {settings: {user_account: bank, accessible_groups: own_group}}
groups:
  desks: {products: [till]}
  banks: {products: [bank]}
  operators:
    type: administrator
    settings: {accessible_groups: all, system_accounts: [debit], system_to_user_payments: [fund],
               user_accounts: [till, bank], user_payments_to_users: [deposit]}
users: {op: {group: operators}, desk: {group: desks}, bank: {group: banks}}
"""


def test_an_administrator_pays_in_a_users_name_to_a_payee_within_reach(empty):
    empty.apply(NETWORK)
    api = Api(empty, "op")
    assert api.pay("1", transfer_type="fund", payee="desk", amount="10").status_code == 201
    reply = api.pay("2", transfer_type="deposit", payer="desk", payee="bank", amount="10")
    assert reply.status_code == 201
    assert api.every("/users/bank/accounts", "balance") == ["10.00"]
