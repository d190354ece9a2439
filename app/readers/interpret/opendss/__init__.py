"""OpenDSS scripts, parsed as data. No command is ever run, and no file outside the upload read."""
