"""Which modules share one file on the board.

A bundle is loaded whole, so it joins only modules that are wanted together. It is named after
its lead, the one member that `load` can find by a name that is computed at run time.
"""

# By lead: the members, each after those that it imports. Any other module is a bundle by itself.
BUNDLES = {
    "start": ("", "inputs", "hardware", "start"),
    "schema": ("pattern", "tones", "schema", "storage", "settings", "selection", "player"),
    "device": ("arbiter", "hardware.serial", "services", "device"),
    "protocol.declarations": ("protocol.declarations", "editing"),
    "protocol.commands": ("protocol.framing", "protocol.lines", "protocol.commands"),
    "protocol.service": ("hardware.ports", "protocol.link", "protocol.service"),
    "protocol.control": ("pin", "saving", "hardware.analog", "protocol.control"),
    "protocol.reference": ("catalog", "hardware.identity", "protocol.reference"),
    "station.service": ("station.history", "station.supply", "station.speaker", "station.service"),
    "radio.declarations": ("radio.codes", "radio.frames", "radio.declarations"),
    "radio.service": ("radio.transmitter", "radio.pager", "radio.callout", "radio.service"),
    "radio.control": ("radio.signing", "radio.control"),
    "radio.decoder": (
        *("radio.filterbank", "radio.burst", "radio.detector", "radio.decoder"),
        *("radio.dtmf", "radio.fivetone"),
    ),
}
# What is looked up in a module whose name is computed. Only a lead may define these.
ENTRY_POINTS = ("run", "Service", "AudioIn", "SETTINGS", "COMMANDS", "TONES", "check_together")
# A board makes one of each of these classes, so its constructor is dropped once it has run.
BUILT_ONCE = (
    *("hardware:Hardware", "settings:Settings", "hardware.serial:Serial", "arbiter:Arbiter"),
    *("services:Services", "device:Device", "button:Service", "protocol.service:Service"),
    *("protocol.holding:Service", "station.service:Service", "station.history:History"),
    *("station.supply:Supply", "station.speaker:SpeakerCheck", "radio.service:Service"),
    *("radio.transmitter:Transmitter", "radio.pager:Pager", "radio.callout:CallOut"),
    *("radio.control:Control", "hardware.audio_rp2:AudioIn", "hardware.audio_esp32:AudioIn"),
)
# Freed after each use, and so better off without their strings interned.
BORROWED = ("protocol.reference", "protocol.bench")
