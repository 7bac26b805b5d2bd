"""What an outage log and a table of lives share: cells read by key, dates, durations and words for kinds."""
