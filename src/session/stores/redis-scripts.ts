// Each operation is one script, so that it is atomic and costs one round trip.
// KEYS[1] is a context's sorted set of ids by expiry, and the hash of a session is that key, ":" and the id.
// ARGV[1] is the grace period in milliseconds, after which Redis itself drops a session that no node has ended.

export const REDIS_FORMAT = '1';

const PRELUDE = `
local index, grace = KEYS[1], tonumber(ARGV[1])
local function keyOf(id) return index .. ':' .. id end
local function exists(id) return redis.call('HGET', keyOf(id), 'version') == '${REDIS_FORMAT}' end

local function expiryOf(id)
  local times = redis.call('HMGET', keyOf(id), 'accessed', 'maxInactive')
  return tonumber(times[2]) > 0 and times[1] + times[2] * 1000 or math.huge
end

local function touch(id, now)
  local key = keyOf(id)
  if tonumber(now) > tonumber(redis.call('HGET', key, 'accessed')) then redis.call('HSET', key, 'accessed', now) end
  local expiry = expiryOf(id)
  if expiry == math.huge then
    redis.call('ZREM', index, id)
    redis.call('PERSIST', key)
  else
    redis.call('ZADD', index, string.format('%d', expiry), id)
    redis.call('PEXPIRE', key, string.format('%d', math.max(expiry - now, 1) + grace))
  end
end

-- No value is empty, so the empty string can stand for a removal.
local function write(id, from)
  for i = from, #ARGV, 2 do
    if ARGV[i + 1] == '' then redis.call('HDEL', keyOf(id), ARGV[i])
    else redis.call('HSET', keyOf(id), ARGV[i], ARGV[i + 1]) end
  end
end
`;

/** The arguments named here follow the grace period. */
export const SCRIPTS = {
  /** id, now */
  load: `${PRELUDE}
    local id, now = ARGV[2], ARGV[3]
    local fields = redis.call('HGETALL', keyOf(id))
    if exists(id) and expiryOf(id) > tonumber(now) then touch(id, now) end
    return fields`,

  /** id, accessed, then fields and values */
  create: `${PRELUDE}
    redis.call('DEL', keyOf(ARGV[2]))
    write(ARGV[2], 4)
    touch(ARGV[2], ARGV[3])
    redis.call('ZREMRANGEBYSCORE', index, '-inf', string.format('(%d', ARGV[3] - grace))`,

  /** id, new id, accessed, then fields and values */
  update: `${PRELUDE}
    local id, newId = ARGV[2], ARGV[3]
    if not exists(id) then return 0 end
    write(id, 5)
    if newId ~= id then
      redis.call('RENAME', keyOf(id), keyOf(newId))
      redis.call('ZREM', index, id)
    end
    touch(newId, ARGV[4])
    return 1`,

  /** id */
  delete: `${PRELUDE}
    redis.call('ZREM', index, ARGV[2])
    return redis.call('DEL', keyOf(ARGV[2]))`,

  /** now, how many */
  takeExpired: `${PRELUDE}
    local taken = {}
    repeat
      local ids = redis.call('ZRANGEBYSCORE', index, '-inf', ARGV[2], 'LIMIT', 0, ARGV[3])
      for _, id in ipairs(ids) do
        redis.call('ZREM', index, id)
        if exists(id) then
          taken[#taken + 1] = { id, redis.call('HGETALL', keyOf(id)) }
          redis.call('DEL', keyOf(id))
        end
      end
    until #taken > 0 or #ids == 0
    return taken`,
};
