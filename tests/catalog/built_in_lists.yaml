# What a new installation starts with. Notification types are split by who gets them.
channels: [main, web_services, mobile, pos, sms]
identification_methods: [username, email, mobile_phone, account_number]
password_types: [login]
profile_fields: [account_number, address, email, image, name, phone, username]
languages: [en]
configurations: [default]
quick_access: [account, ad_interests, balances_overview, brokered_users, buy_voucher, contacts,
  create_ad, create_webshop_ad, documents, edit_profile, external_payments, help, invite_user,
  messages, my_ads, my_webshop, notifications, operation, passwords, pay_external_user, pay_self,
  pay_system, pay_user, payment_requests, pending_users, pos, purchases, receive_qr_payment,
  record, redeem_voucher, references, register_user, request_payment_from_system, request_payment_from_user,
  sales, scheduled_payments, search_ads, search_users, send_message, send_voucher, settings,
  switch_frontend, switch_theme, token, top_up_voucher, transaction_feedbacks, transfers_overview,
  voucher_transactions, vouchers, wizard]
notification_types.member: [ad_authorized, ad_expired, ad_interest_notification, ad_question_answered,
  ad_question_created, ad_rejected, all_non_sms_performed_payments, article_out_of_stock, authorized_payment_canceled,
  authorized_payment_denied, authorized_payment_expired, authorized_payment_succeeded, broker_assigned,
  broker_unassigned, external_payment_expired, external_payment_performed_failed, external_payment_received_failed,
  feedback_changed, feedback_created, feedback_expiration_reminder, feedback_optional, feedback_reply_created,
  feedback_required, incoming_recurring_payment_canceled, incoming_recurring_payment_failed,
  incoming_recurring_payment_received, incoming_scheduled_payment_canceled, incoming_scheduled_payment_failed,
  incoming_scheduled_payment_received, limit_change, low_stock_quantity, max_sms_per_month_reached,
  new_token, new_token_pending_activation, operator_authorized_payment_approved_still_pending,
  operator_authorized_payment_canceled, operator_authorized_payment_denied, operator_authorized_payment_expired,
  operator_authorized_payment_succeeded, operator_payment_awaiting_authorization, order_canceled_buyer,
  order_canceled_seller, order_created, order_payment_canceled_buyer, order_payment_canceled_seller,
  order_payment_denied_buyer, order_payment_denied_seller, order_payment_expired_buyer, order_payment_expired_seller,
  order_pending_authorization_buyer, order_pending_authorization_seller, order_pending_buyer,
  order_pending_delivery_data_buyer, order_pending_delivery_data_seller, order_realized_buyer,
  order_realized_seller, order_rejected_by_buyer, order_rejected_by_seller, password_status_changed,
  payment_awaiting_authorization, payment_performed_charged_back, payment_received, payment_received_charged_back,
  payment_request_canceled, payment_request_denied, payment_request_expiration_date_changed,
  payment_request_expired, payment_request_processed, payment_request_received, recurring_payment_failed,
  recurring_payment_occurrence_processed, reference_changed, reference_created, sale_pending_buyer,
  sale_realized_buyer, sale_rejected_seller, scheduled_payment_failed, scheduled_payment_installment_processed,
  scheduled_payment_request_failed, sent_payment_request_expiration_date_changed, sms_performed_payment,
  ticket_webhook_failed, token_status_changed, user_status_changed, voucher_about_to_expire,
  voucher_assigned, voucher_expiration_date_changed, voucher_expired, voucher_pin_blocked, voucher_redeem,
  voucher_top_up]
notification_types.broker: [ad_pending_authorization, member_assigned, member_unassigned]
notification_types.administrator: [ad_pending_by_admin_authorization, application_error, external_user_payment_expired,
  external_user_payment_performed_failed, generated_vouchers_about_to_expire, generated_vouchers_expired,
  network_created, payment_awaiting_admin_authorization, payment_performed, system_alert, user_alert,
  user_import, user_registration, voucher_buying_about_to_expire]
user_alert_types: [custom, given_very_bad_refs, inconsistent_balance_below_limit, insufficient_balance_for_initial_credit,
  max_client_activation_attempts_reached, max_device_activation_attempts_reached, max_device_confirmation_check_attempts_reached,
  max_token_activation_attempts_reached, max_totp_activation_attempts_reached, max_totp_attempts_reached,
  max_user_localization_attempts_reached, max_voucher_redeem_attempts_reached, move_user_automatically_failed,
  password_disabled_by_tries, password_temporarily_blocked, received_very_bad_refs, scheduled_payment_failed]
system_alert_types: [account_balance_fixed, account_fee_charged_no_failures, account_fee_charged_with_failures,
  application_restarted, archiving_failed, custom, custom_translations_invalidated, email_sending_failed,
  inconsistent_balance_below_limit, inconsistent_db_schema, max_blocked_users_reached, max_global_sms_reached,
  max_incorrect_login_attempts, max_users_almost_reached, partial_data_returned, sms_sending_failed]
