/* Pass II, second step: decide each sample of the doubtful cells. Comparing IDs, as the paper
 * does, fails once triangles are smaller than pixels. So the IDs only say which triangles to
 * test the sight line against. An exact ray settles what is still doubtful.
 *
 * A pixel takes four samples, one in each part of a vec4, as they mostly meet the same triangles.
 * Flags are 0 or 1, and are multiplied for "and". */

vec4 above(vec4 values, vec4 limits)
{
  return vec4(greaterThan(values, limits));
}

vec4 apart(vec4 first, vec4 second)
{
  return vec4(notEqual(first, second));
}

float greatest(vec4 values)
{
  return max(max(values.x, values.y), max(values.z, values.w));
}

float greatest_id(mat4 near_ids)
{
  return greatest(max(max(near_ids[0], near_ids[1]), max(near_ids[2], near_ids[3])));
}

/* A row for each sample, with the IDs of the four pixels around it. */
mat4 ids_around(Sight s)
{
  vec4 x = clamp(floor(s.across + 0.5), 1.0, view_pixels.x - 1.0) * view_ids.x;
  vec4 y = clamp(floor(s.up + 0.5), 1.0, view_pixels.y - 1.0) * view_ids.x;
  return transpose(mat4(textureGather(ids, vec2(x.x, y.x)),
                        textureGather(ids, vec2(x.y, y.y)),
                        textureGather(ids, vec2(x.z, y.z)),
                        textureGather(ids, vec2(x.w, y.w))));
}

mat4 struck_off(mat4 near_ids, vec4 numbers, vec4 open)
{
  return mat4(near_ids[0] * (apart(near_ids[0], numbers) * open),
              near_ids[1] * (apart(near_ids[1], numbers) * open),
              near_ids[2] * (apart(near_ids[2], numbers) * open),
              near_ids[3] * (apart(near_ids[3], numbers) * open));
}

/* The four sight lines, from the first one's start. */
struct Lines {
  vec3 start;
  Vectors offsets;
  Vectors fronts;
  float around;
  vec4 reach;
  vec4 steepness; /* the sine of the eye's height above each sample's horizon */
  vec4 sag;       /* how many pixels a unit of tilt can put a sample behind a plane */
  vec4 pixel;     /* in strides */
};

Lines lines_of(Vectors starts, Vectors fronts, Sight s)
{
  Lines lines;
  lines.start = vec3(starts.x.x, starts.y.x, starts.z.x);
  lines.offsets = offsets_from(lines.start, starts);
  lines.fronts = fronts;
  lines.around = greatest(sizes_of(lines.offsets));
  lines.reach = s.reach;
  lines.steepness = max(s.facing / s.span, 1e-9);
  lines.sag = 1.4 / (lines.steepness * lines.steepness);
  lines.pixel = view_pixels.z * s.spread / s.stride;
  return lines;
}

struct Meeting {
  vec4 blocked;
  vec4 doubtful;
};

Meeting meeting_of(float id, Lines lines)
{
  Shadow x = shadow_of(id, lines.start, lines.around);
  vec4 one = x.inside.x - along(lines.offsets, x.leaving[0]);
  vec4 two = x.inside.y - along(lines.offsets, x.leaving[1]);
  vec4 three = x.inside.z - along(lines.offsets, x.leaving[2]);
  vec4 rise = along(lines.offsets, x.across);
  vec4 gap = x.gap - rise;
  vec4 rate = x.rate - narrowing() * rise;
  Meeting m;
  m.blocked = above(one, x.doubt.xxxx) * above(two, x.doubt.yyyy) * above(three, x.doubt.zzzz) *
              above(gap, vec4(x.gap_doubt)) * above(lines.reach * rate - 2.0 * x.gap_doubt, gap);

  vec4 grazed = above(one, -x.doubt.xxxx) * above(two, -x.doubt.yyyy) * above(three, -x.doubt.zzzz);
  /* Behind its plane, the line may well hit a neighbour that no pixel caught. But a gentle curve
   * puts a point up to a pixel behind the planes around it, and hides nothing from a steep line. */
  vec4 cosine = along(lines.fronts, x.across * inversesqrt(dot(x.across, x.across) + 1e-37));
  vec4 tilt = sqrt(max(1.0 - ROUNDING / 4.0 - cosine * cosine, 0.0));
  vec4 curve = above(lines.steepness, tilt) * min(tilt * lines.sag, 1.0);
  vec4 behind = above(gap, (0.15 + curve) * lines.pixel * rate);
  m.doubtful = above(gap, vec4(0.0)) * max(grazed, behind);
  return m;
}

void main()
{
  ivec2 first = texel_at(4 * domain_index());
  mat4 places = transpose(mat4(imageLoad(points, first),
                               imageLoad(points, first + ivec2(1, 0)),
                               imageLoad(points, first + ivec2(2, 0)),
                               imageLoad(points, first + ivec2(3, 0))));
  mat4 ways = transpose(mat4(imageLoad(normals, first),
                             imageLoad(normals, first + ivec2(1, 0)),
                             imageLoad(normals, first + ivec2(2, 0)),
                             imageLoad(normals, first + ivec2(3, 0))));
  Vectors starts = vectors_of(places[0], places[1], places[2]);
  Vectors fronts = vectors_of(ways[0], ways[1], ways[2]);
  Sight s = sight_of(starts, fronts);

  /* `open` samples may be seen, and `sure` ones need no ray if they are. */
  vec4 none = vec4(0.0);
  vec4 clearance = min(s.inset, s.facing);
  vec4 open = above(none, s.seen.z) * above(clearance, -s.slack) * step(none, s.across) *
              step(none, s.up) * step(s.across, view_pixels.xxxx) * step(s.up, view_pixels.yyyy);
  /* A point of a curve has no normal, and is left to an exact ray. */
  vec4 sided = above(sizes_of(fronts), none);
  vec4 sure = above(clearance, s.slack) * sided;

  Lines lines = lines_of(starts, fronts, s);
  mat4 near_ids = struck_off(ids_around(s), places[3] + 1.0, open * sided);
  float next = greatest_id(near_ids);
  /* Each round tests one triangle and strikes it off. A sample's own needs no test.
   * In software a plain `while` runs one round more, and without the `if` Mesa 22 loses the last
   * round of a pixel whose neighbours go on. */
  do {
    if (next > 0.0) {
      Meeting m = meeting_of(next, lines);
      vec4 beside = 1.0 - apart(near_ids[0], vec4(next)) * apart(near_ids[1], vec4(next)) *
                              apart(near_ids[2], vec4(next)) * apart(near_ids[3], vec4(next));
      open *= 1.0 - m.blocked * sided;
      sure *= 1.0 - m.doubtful * beside;
      near_ids = struck_off(near_ids, vec4(next), open);
      next = greatest_id(near_ids);
    }
  } while (next > 0.0);

  /* The pixel's byte holds a bit each for seen, then a bit each for doubtful. */
  result = dot(open * (16.0 - 15.0 * sure), vec4(1.0, 2.0, 4.0, 8.0)) / 255.0;
}
