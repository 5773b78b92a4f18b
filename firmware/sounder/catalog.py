"""Lists the tones, which the alarm itself never needs to do."""

from sounder import Refused, quoted
from sounder.tones import SWITCHED_TABLES, TABLES, code_text, id_for_code, table_rows


def code_for_id(tone_id: str) -> str | None:
    table = tone_id.partition(".")[0]
    if table in SWITCHED_TABLES:
        for switches in range(32):
            if id_for_code(table, code_text(switches)) == tone_id:
                return code_text(switches)
    return None


def ids(table: str, values: dict[str, str]) -> list[str]:
    if table == "user":
        every = ["user." + code_text(switches) for switches in range(32)]
        return [tone_id for tone_id in every if values.get(tone_id)]
    if table not in TABLES:
        raise Refused("tone", "no table %s; try %s or user" % (quoted(table), ", ".join(TABLES)))
    rows = table_rows(table).strip().split(b"\n")
    return ["%s.%s" % (table, row.split()[0].decode()) for row in rows]
