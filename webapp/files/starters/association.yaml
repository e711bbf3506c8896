# An association without money: a directory of members, brokers who look after them, and an office.
#
# `grantbook init association` applies this file to an empty network. To adapt it first, copy it,
# edit the copy and run `grantbook apply` on that.
format: 1

lists:
  profile_fields:
    about: {name: Interests}
    contact: {name: How to reach me}

# A few shared products are easier to keep right than one for each group.
products:
  basics:
    name: Member basics
    description: What every member and broker gets.
    settings:
      # Nobody can be found or seen outside the accessible groups.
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
        broker_assigned: [enabled, email]
        broker_unassigned: [enabled, email]
        password_status_changed: [enabled, email, email_by_default]
        user_status_changed: [enabled, email, email_by_default]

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

# Products on the group set reach all its groups, also those that you add later.
group_sets:
  community: {name: Association, products: [basics]}

groups:
  members: {name: Members, group_set: community}
  # Brokers are members too, with Brokering on top.
  brokers: {name: Brokers, type: broker, group_set: community, products: [brokering]}
  office: {name: Office, type: administrator, products: [office]}
