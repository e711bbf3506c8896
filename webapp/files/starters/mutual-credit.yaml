# A mutual credit circle: members buy from each other on credit, and settle by selling.
# All balances add up to zero.
#
# `grantbook init mutual-credit` applies this file to an empty network. To adapt it first, copy it,
# edit the copy and run `grantbook apply` on that.
format: 1

lists:
  profile_fields:
    about: {name: Goods and services}
    contact: {name: How to reach me}
  currencies:
    credit: {name: Credit, symbol: cr, decimals: 2}
  account_types:
    # The organisation's own account. It has no limit, so the office can always pay from it.
    community: {name: Community account, nature: system, currency: credit}
    member: {name: Trading account, currency: credit}
  transfer_types:
    # A mistaken trade can be charged back for a month.
    trade: {name: Trade, from: member, to: member, max_chargeback_time: 30 days}
    community_payment: {name: Community payment, from: community, to: member}
    contribution: {name: Contribution, from: member, to: community}

# A few shared products are easier to keep right than one for each group.
products:
  basics:
    name: Member basics
    description: What every member and broker gets.
    settings:
      # Nobody can be found, seen or paid outside the accessible groups.
      accessible_groups: own_group_set
      search_groups: own_group_set
      view_profile_groups: own_group_set
      group_visibility: group
      # E-mail and phone are for brokers and the office. Members choose what to tell each other.
      other_profile_fields:
        username: [visible, user_list, user_keywords]
        name: [visible, user_list, user_keywords]
        about: [visible, user_list, user_keywords]
        contact: [visible]
      # A profile has only the fields that are enabled here.
      my_profile_fields:
        username: [enabled, at_registration, visible]
        name: [enabled, at_registration, visible, editable]
        email: [enabled, at_registration, visible, editable]
        phone: [enabled, at_registration, visible, editable]
        about: [enabled, visible, editable, manage_privacy]
        contact: [enabled, visible, editable, manage_privacy]
      max_mobile_phones: 1
      my_privacy_settings: manage
      my_passwords:
        login: [change, at_registration]
      show_brokers: all
      my_notification_settings: true
      # Only enabled notices are sent. E-mail also needs a mail server.
      notifications:
        payment_received: [enabled, email, email_by_default]
        payment_performed_charged_back: [enabled, email, email_by_default]
        payment_received_charged_back: [enabled, email, email_by_default]
        limit_change: [enabled, email]
        broker_assigned: [enabled, email]
        broker_unassigned: [enabled, email]
        password_status_changed: [enabled, email, email_by_default]
        user_status_changed: [enabled, email, email_by_default]

  # An account has a product of its own, which holds nothing but its limits and payments.
  account:
    name: Trading account
    description: The credit line for trading in the circle.
    settings:
      user_account: member
      # Everyone starts at zero, so the first payment needs room below it.
      negative_limit: 500
      # The office can give one member a limit of their own, up to this.
      max_personal_negative_limit: 2500
      positive_limit: 5000
      payments_to_users: [trade]
      payments_to_system: [contribution]
      chargebacks: [trade]

  brokering:
    name: Brokering
    type: broker
    description: Register members, and look after one's own.
    settings:
      # Whoever a broker registers becomes that broker's member.
      user_register_groups: [members]
      user_profile_fields:
        username: [visible, user_list, user_keywords]
        name: [visible, editable, user_list, user_keywords]
        email: [visible, editable, user_list, user_keywords]
        phone: [visible, editable]
        about: [visible, editable, user_keywords]
        contact: [visible, editable]
      user_hidden_fields: true
      user_view_permissions: true
      user_group_visibility: group
      user_brokers: view
      user_passwords:
        login: [unblock, reset]
      notifications:
        member_assigned: [enabled, email, email_by_default]
        member_unassigned: [enabled, email]
      user_accounts: [member]
      user_balance_limits: view
      # For members who are not online.
      user_payments_to_users: [trade]

  # The office can look after brokers only while it holds every power that they hold.
  # So when you add a power to Brokering, add it here too.
  office:
    name: Office work
    type: administrator
    description: Look after members and brokers. Products and lists stay with the network administrators.
    settings:
      my_profile_fields:
        username: [enabled, at_registration, visible]
        name: [enabled, at_registration, visible, editable]
        email: [enabled, at_registration, visible, editable]
      my_passwords:
        login: [change, at_registration]
      my_notification_settings: true
      admin_notifications_enabled: true
      admin_notifications:
        user_registration.members: [enabled]
      accessible_groups: all
      # The office can register a colleague, but cannot reach the network administrators.
      accessible_admin_groups: specific
      accessible_admin_groups_specific: [office]
      user_register: true
      imports: [users]
      user_profile_fields:
        username: [visible, user_list, user_keywords]
        name: [visible, editable, user_list, user_keywords]
        email: [visible, editable, user_list, user_keywords]
        phone: [visible, editable]
        about: [visible, editable, user_keywords]
        contact: [visible, editable]
      user_hidden_fields: true
      user_view_permissions: true
      user_passwords:
        login: [enable, unblock, reset]
      user_brokers: manage
      user_change_group: manage
      user_pending: manage
      user_block: true
      user_disabled: manage
      user_logs: true
      system_accounts: [community]
      system_to_user_payments: [community_payment]
      user_accounts: [member]
      user_balance_limits: manage
      user_payments_to_users: [trade]
      user_payments_to_system: [contribution]
      user_chargebacks: [trade]

# Products on the group set reach all its groups, also those that you add later.
group_sets:
  community: {name: Trading circle, products: [basics, account]}

groups:
  members: {name: Members, group_set: community}
  # Brokers are members too, with Brokering on top.
  brokers: {name: Brokers, type: broker, group_set: community, products: [brokering]}
  office: {name: Office, type: administrator, products: [office]}
