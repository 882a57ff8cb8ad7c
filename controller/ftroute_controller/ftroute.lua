-- Wireshark dissector for ftroute's label header, versions 1 to 4.
-- The header rides in a Network Service Header, or comes first under ftroute's own EtherType.
-- docs/internals/formats.md has the layouts.
--
--   wireshark -X lua_script:"$(ftroute decode --dissector)" capture.pcapng
--
-- It uses arithmetic rather than bit operators, which differ between Wireshark's versions of Lua.

local OWN_ETHERTYPE, NSH_ETHERTYPE = 0x88B5, 0x894F
local METADATA_TYPE, PIECE_CLASS, PIECE_TYPE = 2, 0xFFF6, 1
local KINDS = { [0] = "tree link", [1] = "recovery link", [2] = "spare link" }
local OUTCOMES = { [0] = "none yet", [1] = "delivered", [2] = "unreachable", [3] = "gave-up" }

local ftroute = Proto("ftroute", "ftroute label header")
local fields = {
  version = ProtoField.uint8("ftroute.version", "Version"),
  flags = ProtoField.uint8("ftroute.flags", "Flags", base.HEX),
  known = ProtoField.bool("ftroute.known", "Forbidden set"),
  returning = ProtoField.bool("ftroute.returning", "Returning to the source"),
  last_leg = ProtoField.bool("ftroute.last_leg", "Last leg"),
  outcome = ProtoField.uint8("ftroute.outcome", "Outcome", base.DEC, OUTCOMES),
  length = ProtoField.uint32("ftroute.length", "Length"),
  build = ProtoField.uint32("ftroute.build", "Build", base.HEX),
  epoch = ProtoField.uint16("ftroute.epoch", "Epoch", base.HEX),
  tree = ProtoField.uint32("ftroute.tree", "Tree"),
  waypoint = ProtoField.uint32("ftroute.waypoint", "Waypoint"),
  hops_left = ProtoField.uint32("ftroute.hops_left", "Hops left"),
  target = ProtoField.uint32("ftroute.target", "Destination's number in the tree"),
  fallbacks = ProtoField.uint32("ftroute.fallbacks", "Trees still to try"),
  labels = ProtoField.uint32("ftroute.labels", "Failed links' labels"),
  label = ProtoField.bytes("ftroute.label", "Label"),
  steps = ProtoField.uint32("ftroute.steps", "Recovery links still to cross"),
  step = ProtoField.bytes("ftroute.step", "Recovery link"),
  kind = ProtoField.uint8("ftroute.kind", "Kind", base.DEC, KINDS, 0x03),
  presumed = ProtoField.uint32("ftroute.presumed", "Node presumed dead"),
  keeper = ProtoField.uint32("ftroute.keeper", "Keeper to ask"),
}
ftroute.fields = fields

local damaged = ProtoExpert.new(
  "ftroute.damaged", "Damaged, cut off or of another version",
  expert.group.MALFORMED, expert.severity.ERROR)
ftroute.experts = { damaged }

local function bits_of(number, first, width)
  return math.floor(number / 2 ^ first) % math.floor(2 ^ width)
end

-- Each reader gives a table of the header's fields. Reading past the end raises an error.

local function read_version_1(buffer)
  local flags, length, at = buffer(1, 1):uint(), buffer(2, 2):uint(), 20
  local bytes = buffer(0, length):tvb()

  local function varint()
    local value, scale = 0, 1
    repeat
      local byte = bytes(at, 1):uint()
      value, scale, at = value + byte % 128 * scale, scale * 128, at + 1
    until byte < 128
    return value
  end

  local function list()
    local items = {}
    for index = 1, varint() do items[index] = varint() end
    return items
  end

  local numbers, lengths = list(), list()
  local header = {
    flags = flags, length = length, labels = {}, steps = {}, presumed = {},
    known = bits_of(flags, 0, 1), returning = bits_of(flags, 1, 1), last_leg = bits_of(flags, 2, 1),
    outcome = bits_of(flags, 4, 2), fallbacks = numbers[4], target = math.floor(numbers[6] / 2),
  }
  for index, name in ipairs({ "build", "tree", "waypoint", "hops_left" }) do
    header[name] = bytes(4 * index, 4):uint()
  end
  for index, size in ipairs(lengths) do
    table.insert(index <= #lengths - numbers[5] and header.labels or header.steps, bytes(at, size))
    at = at + size
  end
  assert(at == length and numbers[5] <= #lengths)
  return header
end

local function read_bits(buffer, version)
  local at, header = 4, { labels = {}, steps = {}, presumed = {}, known = 0, returning = 0, outcome = 0 }
  local width

  local function get(count)
    local value = 0
    for bit = 0, count - 1 do
      value = value + bits_of(buffer(math.floor(at / 8), 1):uint(), at % 8, 1) * math.floor(2 ^ bit)
      at = at + 1
    end
    return value
  end

  local function count(order)
    local zeros = 0
    while get(1) == 0 do zeros = zeros + 1 end
    assert(zeros + order < 31)
    local high = math.floor(2 ^ zeros) + get(zeros) - 1
    return high * math.floor(2 ^ order) + get(order)
  end

  local function ports()
    for _ = 1, count(0) do count(2) end
  end

  -- The heading has the waypoint's number, which is not written again.
  local function place(is_waypoint)
    local number = is_waypoint and header.waypoint or get(width)
    ports()
    return number
  end

  -- Strings need not start on a byte, so each is copied out.
  local function bytes(title)
    local hex = {}
    for index = 1, count(3) do hex[index] = string.format("%02x", get(8)) end
    return ByteArray.new(table.concat(hex)):tvb(title)()
  end

  -- A step gives its link's level and far end. The link's name has a kind, a level and both ends.
  local function short_name(near)
    local level, far, bits, hex = count(0) + 1, get(width), {}, {}
    local function put(value, length)
      for bit = 0, length - 1 do bits[#bits + 1] = bits_of(value, bit, 1) end
    end
    local zeros = 0
    while level >= 2 ^ (zeros + 1) do zeros = zeros + 1 end
    put(1, 2)
    put(math.floor(2 ^ zeros), zeros + 1)
    put(level, zeros)
    put(math.min(near, far), width)
    put(math.max(near, far), width)
    for index = 1, math.ceil(#bits / 8) do
      local byte = 0
      for bit = 0, 7 do byte = byte + (bits[8 * index - 7 + bit] or 0) * math.floor(2 ^ bit) end
      hex[index] = string.format("%02x", byte)
    end
    return ByteArray.new(table.concat(hex)):tvb("Recovery link")()
  end

  local function read_repair()
    for index = 1, count(0) do header.labels[index] = bytes("Label") end
    for index = 1, count(0) do
      local near = place(index == 1)
      count(0)
      header.steps[index] = version > 2 and get(1) == 1 and short_name(near) or bytes("Recovery link")
    end
    if get(1) == 1 and (version == 2 or get(1) == 0) then get(width) end
    if get(1) == 1 then
      for index = 1, count(0) do
        local record = bytes("Escape record")
        header.presumed[index] = bits_of(record:range(0, math.min(3, record:len())):le_uint(), 0, width)
      end
      if get(1) == 1 then
        header.keeper = place(false)
        count(4)
      end
    end
    if get(1) == 0 then return end
    get(1)
    header.returning = get(1)
    header.outcome = get(2)
    count(0)
    header.known = get(1)
  end

  header.flags = get(4)
  header.last_leg = bits_of(header.flags, 0, 1)
  header.epoch = get(11)
  width = get(5)
  header.tree = count(3)
  header.waypoint = get(width)
  header.hops_left = get(width)
  header.length = math.ceil(at / 8)
  header.length = header.length + count(1)
  buffer = buffer(0, header.length):tvb()
  get(5)
  header.fallbacks = count(0)
  for _ = 1, header.fallbacks do
    count(3)
    get(5)
    count(width)
    ports()
  end
  if header.fallbacks > 1 then place(false) end
  header.target = place(header.last_leg == 1)
  if bits_of(header.flags, 2, 1) == 1 then read_repair() end
  return header
end

local READERS = { read_version_1, read_bits, read_bits, read_bits }

local function show(header, range, item)
  for _, name in ipairs({
    "version", "flags", "outcome", "length", "build", "epoch", "tree", "waypoint", "hops_left",
    "target", "fallbacks", "keeper",
  }) do
    if header[name] then item:add(fields[name], range, header[name]) end
  end
  for _, name in ipairs({ "known", "returning", "last_leg" }) do
    item:add(fields[name], range, header[name] == 1)
  end
  for _, names in ipairs({ { "labels", "label" }, { "steps", "step" } }) do
    local list = item:add(fields[names[1]], range, #header[names[1]])
    for _, string in ipairs(header[names[1]]) do
      list:add(fields[names[2]], string):add(fields.kind, string:range(0, 1))
    end
  end
  for _, node in ipairs(header.presumed) do item:add(fields.presumed, range, node) end
end

local function dissect_header(buffer, item)
  local version = buffer(0, 1):uint() % 16
  local header = READERS[version](buffer, version)
  header.version = version
  show(header, buffer(0, header.length), item)
  return header
end

-- A Network Service Header is ftroute's if its metadata starts with a piece of a label header.
local function holds_pieces(buffer)
  return buffer:len() >= 12 and buffer(1, 1):uint() % 64 > 2 and buffer(2, 1):uint() == METADATA_TYPE
    and buffer(8, 2):uint() == PIECE_CLASS and buffer(10, 1):uint() == PIECE_TYPE
end

local function dissect_pieces(buffer, item)
  local at, stop, joined = 8, 4 * (buffer(1, 1):uint() % 64), ByteArray.new()
  while at < stop do
    local size = buffer(at + 3, 1):uint()
    joined:append(buffer(at + 4, size):bytes())
    at = at + 4 + size + -size % 4
  end
  local header = dissect_header(joined:tvb("Label header"), item)
  assert(at == stop and header.length == joined:len())
  item:set_len(stop)
  return header
end

local function dissect_bare(buffer, item)
  local header = dissect_header(buffer, item)
  item:set_len(header.length)
  return header
end

local function dissect_packet(buffer, start, pinfo, root)
  -- A packet for a router host comes after a zero and that host's MAC.
  if buffer:len() > start and buffer(start, 1):uint() == 0 then start = start + 7 end
  if buffer:len() > start then
    local name = buffer(start, 1):bitfield(0, 4) == 6 and "ipv6" or "ip"
    Dissector.get(name):call(buffer(start):tvb(), pinfo, root)
  end
end

local ethertypes = DissectorTable.get("ethertype")
local nsh = ethertypes:get_dissector(NSH_ETHERTYPE)

function ftroute.dissector(buffer, pinfo, root)
  local is_nsh = pinfo.match_uint == NSH_ETHERTYPE
  if is_nsh and not holds_pieces(buffer) then return nsh:call(buffer, pinfo, root) end
  pinfo.cols.protocol = "ftroute"
  local item = root:add(ftroute, buffer())
  local whole, header = pcall(is_nsh and dissect_pieces or dissect_bare, buffer, item)
  if not whole then
    item:add_proto_expert_info(damaged)
    return
  end
  local summary = string.format(
    "tree %d, waypoint %d, labels %d", header.tree, header.waypoint, #header.labels)
  item:append_text(", " .. summary)
  if is_nsh then
    nsh:call(buffer, pinfo, root)
  else
    dissect_packet(buffer, header.length, pinfo, root)
  end
  pinfo.cols.info:append(" [" .. summary .. "]")
end

ethertypes:add(OWN_ETHERTYPE, ftroute)
ethertypes:add(NSH_ETHERTYPE, ftroute)
