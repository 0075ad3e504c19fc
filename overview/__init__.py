"""The pages that look across all apps: home, search, what is due, and the menu."""
