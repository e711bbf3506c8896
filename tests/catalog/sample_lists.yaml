# Something on each side of every option filter.
currencies:
  unit: {decimals: 2}
  hour: {decimals: 1}
account_types:
  reserve: {nature: system, currency: unit}
  fund: {nature: system, currency: unit}
  pool: {nature: system, currency: hour}
  trading: {nature: user, currency: unit}
  savings: {nature: user, currency: unit}
  time: {nature: user, currency: hour}
transfer_types:
  welcome: {from: reserve, to: trading}
  bonus: {from: fund, to: trading}
  seed: {from: reserve, to: savings}
  gift: {from: pool, to: time}
  dues: {from: trading, to: reserve, max_chargeback_time: 1 week}
  levy: {from: savings, to: fund}
  tithe: {from: time, to: pool}
  endow: {from: reserve, to: fund}
  trade: {from: trading, to: trading, max_chargeback_time: 30 days}
  order: {from: trading, to: trading, direct: false, requires_authorization: true}
  save: {from: trading, to: savings, direct: false, self: true}
  withdraw: {from: savings, to: trading, self: true, max_chargeback_time: 0 days}
  swap: {from: time, to: time, max_chargeback_time: 1 day}
account_fees:
  yearly: {account_type: trading}
  monthly: {account_type: trading}
  upkeep: {account_type: time}
payment_filters:
  sales: {account_type: trading}
  favours: {account_type: time}
  grants: {account_type: reserve}
  gifts: {account_type: pool}
identification_methods:
  card: {kind: token, token_type: barcode}
  tag: {kind: token, token_type: nfc_tag}
  till: {kind: access_client}
custom_operations:
  vote: {scope: user}
  audit: {scope: system}
  receipt: {scope: transfer}
wizards:
  join: {scope: user}
  close_year: {scope: system}
record_types:
  note: {nature: user, fields: [text, mood]}
  minutes: {nature: system, fields: [topic]}
agreements: {terms: {}, shop_rules: {}}
profile_fields: {website: {}}
contact_fields: {nickname: {}}
contact_info_fields: {department: {}}
document_categories: {forms: {}, reports: {}}
transaction_fields: {invoice: {}}
voucher_fields: {greeting: {}}
voucher_configurations: {meals: {}, books: {}}
transfer_status_flows: {delivery: {}}
custom_web_services: {statements: {}, rates: {}}
ad_fields: {condition: {}}
message_categories: {support: {}, accounting: {}}
authorization_roles: {treasurer: {}}
image_categories: {logos: {}}
