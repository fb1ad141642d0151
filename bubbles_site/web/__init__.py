"""The web server of `bubbles serve`. It only passes requests on, to children that it can end."""
