"""Market data: deals, values, sheets, companies and calendars."""
