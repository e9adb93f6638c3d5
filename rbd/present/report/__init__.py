"""Reports. `contents` sets out one document for every format; the other files give its parts, and the web page."""
