"""What people call the sheets and columns, in English and Chinese. A field's own name always works."""

import re
import unicodedata
from functools import cache

Synonyms = dict[str, str]  # a field, and its other names between bars

_TEXT = {
    "address": "street|street address|addr|地址|住址|家庭住址|详细地址",
    "notes": "note|comment|comments|remark|remarks|instructions|备注|说明|注意事项",
    "skills": "skill|qualification|qualifications|技能|资质",
}
_LAT, _LON = "latitude|纬度", "longitude|lng|long|经度"

VISITS: Synonyms = {
    **_TEXT,
    "id": "visit|visit id|patient id|client id|ref|reference|code|no|number|#|编号|序号|患者编号|客户编号|访视编号",
    "name": "patient|patient name|client name|full name|姓名|名称|患者|患者姓名|客户|客户姓名|老人姓名",
    "client": "所属客户|服务对象",
    "lat": _LAT,
    "lon": _LON,
    "x": "x coordinate|横坐标|x坐标",
    "y": "y coordinate|纵坐标|y坐标",
    "coordinates": "coords|lat lon|lat long|lat lng|gps|坐标",
    "earliest": "earliest start|earliest time|window start|time window start|from|start|start time|opens|not before|"
    "ready time|最早|最早时间|最早开始|最早开始时间|最早服务时间|开始时间|时间窗开始",
    "latest": "latest start|latest time|window end|time window end|to|until|end|end time|closes|not after|due|"
    "due time|最晚|最晚时间|最晚开始|最晚开始时间|最晚服务时间|最迟|最迟时间|最迟开始时间|结束时间|时间窗结束",
    "window": "time window|time slot|slot|时间窗|时间窗口|时间段",
    "windows": "time windows|time slots|slots|可选时间窗",
    "parking_minutes": "parking|parking time|停车时间|停车",
    "duration": "minutes|mins|length|visit length|visit duration|service time|service duration|care time|"
    "时长|服务时长|服务时间|护理时长|持续时间",
    "may_be_early": "can be early|early allowed|可提前|可早到|允许提前",
    "may_be_late": "can be late|late allowed|可迟到|可延迟|允许迟到",
    "skills": _TEXT["skills"] + "|required skills|required skill|skills needed|skills required|所需技能|技能要求",
    "load": "supplies|demand|物资|物资量|负载|需求量",
    "caregivers_needed": "staff needed|carers needed|number of caregivers|number of carers|所需人数|人数|护理员人数",
    "excluded": "exclude|excluded caregivers|never|排除|排除人员|排除护理员|禁止人员",
    "preferred": "prefer|preferred caregiver|preferred caregivers|preferred carer|usual caregiver|"
    "首选|首选人员|首选护理员|偏好",
    "pinned": "pin|pinned to|fixed caregiver|指定|指定人员|指定护理员",
    "skip_cost": "cost to skip|skip penalty|跳过成本|放弃成本|未服务成本",
    "first": "after|follows|after visit|前序|前序访视",
    "second": "before|precedes|before visit|后续|后续访视",
    "min_gap": "minimum gap|最小间隔",
    "max_gap": "maximum gap|最大间隔",
    "same_caregiver_allowed": "可同一人|允许同一人|允许同一护理员",
    "same_caregiver": "same carer|必须同一人|同一护理员",
}
LINK_FIELDS = ("first", "second", "min_gap", "max_gap", "same_caregiver_allowed", "same_caregiver")
LINKS: Synonyms = {field: VISITS[field] for field in LINK_FIELDS} | {
    "first": "first visit|前序",
    "second": "second visit|后续",
}

CAREGIVERS: Synonyms = {
    **_TEXT,
    "id": "caregiver id|carer id|staff id|employee id|ref|code|no|number|#|编号|序号|工号|员工编号|护理员编号",
    "name": "caregiver|caregiver name|carer|nurse|staff|staff name|employee|full name|姓名|名称|护理员|护工|医护人员",
    "fixed_cost": "wage|wages|daily wage|day rate|daily cost|cost|工资|日薪|固定工资|固定成本",
    "base_hours": "regular hours|normal hours|contract hours|基本工时|基本工作时间|标准工时",
    "max_hours": "maximum hours|hours limit|longest day|最大工时|最长工时|最大工作时间|最长工作时间",
    "overtime_per_hour": "overtime|overtime rate|overtime pay|加班费|加班时薪|每小时加班费",
    "max_km": "maximum km|max distance|maximum distance|最大里程|最大距离|最大旅行距离",
    "shift_start": "start|start time|from|available from|shift from|上班|上班时间|班次开始|开始时间",
    "shift_end": "end|end time|to|until|finish|available until|available to|shift to|下班|下班时间|班次结束|结束时间",
    "shift": "shift hours|班次",
    "shifts": "split shift|split shifts|多班次",
    "mode": "travel mode|mode of travel|出行方式|交通方式",
    "per_hour": "hourly rate|hourly pay|hourly wage|pay per hour|rate per hour|wage per hour|时薪",
    "min_hours": "minimum hours|minimum paid hours|最低工时|保底工时",
    "max_visits": "maximum visits|most visits|最多访视数|最大访视数",
    "on_duty": "值班|在岗",
    "open_start": "starts at first visit|从首个访视开始",
    "open_end": "ends at last visit|在末个访视结束",
    "end_place": "end coordinates|终点坐标",
    "end_lat": "end latitude|end place lat|终点纬度",
    "end_lon": "end longitude|end lng|end place lon|终点经度",
    "end_x": "end place x",
    "end_y": "end place y",
    "home": "home coordinates|家坐标|家庭坐标",
    "home_lat": f"lat|home latitude|家纬度|家庭纬度|住址纬度|{_LAT}",
    "home_lon": f"lon|home longitude|home lng|家经度|家庭经度|住址经度|{_LON}",
    "home_x": "x|横坐标",
    "home_y": "y|纵坐标",
    "capacity": "max load|容量|载量|最大负载",
    "break": "lunch|lunch break|休息|午休",
    "breaks": "多次休息",
    "break_earliest": "break from|lunch from|lunch earliest|休息最早|休息最早时间|午休最早",
    "break_latest": "break to|break until|lunch until|lunch latest|休息最晚|休息最晚时间|午休最晚",
    "break_duration": "break minutes|break length|lunch duration|lunch minutes|休息时长|午休时长",
}
MODES: Synonyms = {
    "mode": "name|出行方式|交通方式|名称",
    "speed_kmh": "speed|速度",
    "parking_minutes": VISITS["parking_minutes"],
    "minutes": "",
    "km": "",
}
# What people write for the modes that need no declaring.
USUAL_MODES: Synonyms = {
    "car": "drive|drives|driver|driving|by car|开车|汽车|驾车",
    "bike": "bicycle|cycle|cycles|cycling|cyclist|by bike|自行车|骑车|骑行",
    "foot": "walk|walks|walker|walking|on foot|步行|走路",
}
PLAN: Synonyms = {
    "caregiver": "caregiver id|carer|staff|护理员|护理员编号|工号",
    "visit": "id|visit id|编号|访视编号",
    "start": "start time|time|开始|开始时间",
    "name": "",
    "exact_start": "",
    "order": "stop|sequence|顺序",
    "replanned_at": "",
}
SETTINGS: Synonyms = {
    "name": "名称",
    "notes": _TEXT["notes"],
    "date": "day|日期",
    "preset": "objective|预设|目标",
    "speed_kmh": "speed|速度|车速",
    "time_zone": "时区",
    "centre": "center|中心",
    "centre_lat": "center lat|中心纬度",
    "centre_lon": "center lon|中心经度",
}
SHEETS: Synonyms = {
    "visits": "visit|patients|clients|访视|访问|患者|客户|上门服务",
    "caregivers": "caregiver|staff|carers|nurses|护理员|护理人员|医护人员|员工|人员",
    "links": "link|关联|关联访视",
    "modes": "travel modes",
    "settings": "setting|options|设置|参数",
    "minutes": "travel|matrix|travel matrix|travel minutes|travel time|travel times|行程时间|时间矩阵|行程",
    "km": "travel km|distance|distances|距离|距离矩阵",
    "plan": "schedule|rounds|计划|排班",
}
# Columns that sheets of format version 1 could have for another purpose, since they were ignored.
LATER_FIELDS = {
    *("windows", "parking_minutes", "same_caregiver", "shifts", "breaks", "per_hour", "min_hours", "max_visits"),
    *("on_duty", "open_start", "open_end", "end_place"),
}
CENTRE_NAMES = ("centre", "center", "中心", "服务中心", "医护中心")
_UNITS = {
    "hours": ("h", "hr", "hrs", "hour", "hours", "小时", "时"),
    "minutes": ("min", "mins", "minute", "minutes", "分钟", "分"),
    "other": ("s", "sec", "secs", "seconds", "秒", "mi", "miles", "mph", "m", "metres", "meters", "米"),
}


def squash(text: object) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[^\w#]|_", "", unicodedata.normalize("NFKC", str(text)[:200]).casefold())


def unit_of(word: str) -> str | None:
    return next((unit for unit, words in _UNITS.items() if word in words), None)


@cache
def _index(synonyms: tuple[tuple[str, str], ...]) -> dict[str, str]:
    others = {squash(name): field for field, names in synonyms for name in names.split("|") if name}
    return others | {squash(field): field for field, _ in synonyms}


def identify(heading: object, synonyms: Synonyms) -> tuple[str | None, str | None]:
    """The field that a heading names, and the unit that it adds, as in "Duration (h)" or "duration_min"."""
    index, text = _index(tuple(synonyms.items())), unicodedata.normalize("NFKC", str(heading)[:200]).casefold()
    if field := index.get(squash(text)):
        return (None if field == "parking_minutes" and re.search("[$€£¥]", text) else field), None
    if (bracket := re.fullmatch(r"(.*?)[(\[](.*)[)\]][\s*:]*", text, re.DOTALL)) and squash(bracket[1]) in index:
        return index[squash(bracket[1])], unit_of(squash(bracket[2]))
    words = re.findall(r"[^\W_]+", text)
    if words and (unit := unit_of(words[-1])):
        return index.get("".join(word for word in words[:-1] if word != "in")), unit
    return None, None


def is_column_name(heading: object) -> bool:
    return any(identify(heading, synonyms)[0] for synonyms in (VISITS, CAREGIVERS, PLAN))
