"""What all pages share: access rules, rendering, paging, security and error pages."""
