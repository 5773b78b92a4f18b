"""Radio: DTMF and five-tone calls, heard and sent. Imported only when the settings ask."""
