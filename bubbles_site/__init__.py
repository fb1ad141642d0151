"""The site around the reductions: settings, services and accounts."""
