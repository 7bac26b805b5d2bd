"""What works on any kind of study: What if, What matters most and Compare."""
