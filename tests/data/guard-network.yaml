# For the guard's state machine. Names are distinctive, so that a reply can be searched for them.
format: 1

lists:
  currencies:
    unit: {symbol: U, decimals: 0}
  account_types:
    reserve: {nature: system, currency: unit}
    vault: {nature: system, currency: unit}
    trading: {currency: unit, dispose_positive: dues, dispose_negative: welcome}
    savings: {currency: unit, dispose_positive: forfeit}
  transfer_types:
    welcome: {from: reserve, to: trading, max_per_payment: 100, max_per_day: 900}
    pocket: {from: reserve, to: trading, max_per_payment: 30}
    jackpot: {from: vault, to: trading}
    bonus: {from: reserve, to: savings, max_per_payment: 100, max_per_day: 150}
    dues: {from: trading, to: reserve, max_per_payment: 60}
    forfeit: {from: savings, to: reserve}

products:
  basics: {settings: {max_addresses: 5, accessible_groups: specific, accessible_groups_specific: [g_north, g_south]}}
  wallet: {settings: {user_account: trading, initial_credit: 20, initial_credit_transfer_type: welcome, negative_limit: 500, payments_to_system: [dues]}}
  purse: {settings: {user_account: trading, positive_limit: 50}}
  gold: {settings: {user_account: trading, initial_credit: 5000, initial_credit_transfer_type: jackpot}}
  silver: {settings: {user_account: trading, initial_credit: 500, initial_credit_transfer_type: welcome}}
  nest: {settings: {user_account: savings, initial_credit: 60, initial_credit_transfer_type: bonus}}
  local: {settings: {max_addresses: 2}}
  spare: {settings: {max_profile_images: 3}}
  extra: {settings: {accessible_groups: specific, accessible_groups_specific: [g_town, g_coast]}}
  # Beyond the north's reach, each by another route.
  of_set: {settings: {max_addresses: 1}}
  of_empty_group: {settings: {max_addresses: 1}}
  of_user: {settings: {max_addresses: 1}}
  of_future: {settings: {max_addresses: 1}}
  brokering:
    type: broker
    settings:
      user_register_groups: [g_town, g_guests, g_rich]
      user_pending: manage
      user_removed: manage
      user_view_permissions: true
  policing: {type: broker, settings: {user_block: true}}
  office:
    type: administrator
    settings:
      accessible_groups: specific
      accessible_groups_specific: [g_north]
      accessible_admin_groups: specific
      accessible_admin_groups_specific: [g_juniors, g_seniors]
      accessible_groups_products: manage
      configuration_logs: true
      user_logs: true
      imports: [users]
      user_register: true
      user_change_group: manage
      user_pending: manage
      user_removed: manage
      user_bulk_actions: manage
      user_view_permissions: true
      user_profile_fields: {username: [visible, user_keywords], email: [visible, editable]}
      user_individual_products: [local, spare, extra, wallet, purse, nest, gold, silver, policing, of_user]
  auditing: {type: administrator, settings: {access_log: true}}

group_sets:
  g_north: {products: [basics]}
  g_south: {products: [basics, of_set]}

groups:
  g_town: {group_set: g_north, products: [wallet, local]}
  g_guests: {group_set: g_north}
  g_rich: {group_set: g_north, products: [gold]}
  g_agents: {type: broker, group_set: g_north, products: [brokering]}
  g_scouts: {type: broker, group_set: g_north}
  g_coast: {group_set: g_south, products: [purse]}
  g_desert: {products: [of_empty_group]}
  g_juniors: {type: administrator, settings: {my_passwords: {login: [change]}, max_addresses: 3}}
  g_seniors: {type: administrator, products: [auditing]}
  g_clerks: {type: administrator, products: [office]}
  g_cashiers:
    type: administrator
    products: [office]
    settings:
      account_configuration: manage
      user_block: true
      system_accounts: [reserve]
      system_to_user_payments: [welcome, bonus]
      user_accounts: [trading, savings]
      user_payments_to_system: [dues, forfeit]
  g_configurers:
    type: administrator
    products: [office]
    settings:
      user_configuration: manage
      system_accounts: [reserve]
      system_to_user_payments: [pocket, bonus]

users:
  root: {group: network_admins}
  clerk: {group: g_clerks}
  cashier: {group: g_cashiers}
  configurer: {group: g_configurers}
  broker: {group: g_agents}
  u_scout: {group: g_scouts}
  u_junior: {group: g_juniors}
  u_senior: {group: g_seniors}
  u_ada: {group: g_town, brokers: [broker]}
  u_ben: {group: g_town, products: [spare]}
  u_cyd: {group: g_guests, brokers: [broker], products: [extra]}
  u_dov: {group: g_guests}
  u_eve: {group: g_guests, status: pending}
  u_fay: {group: g_town, status: pending}
  u_gus: {group: g_coast, products: [of_user], brokers: [u_scout]}
  u_hal: {group: g_coast, products: [{product: of_future, starts: "2099-01-01"}]}
