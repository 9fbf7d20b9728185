"""Campaigns: reading, storing, checking and simulating them."""
