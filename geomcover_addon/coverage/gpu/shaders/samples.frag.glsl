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

vec4 differs(vec4 first, vec4 second)
{
  return vec4(notEqual(first, second));
}

float greatest(vec4 values)
{
  return max(max(values.x, values.y), max(values.z, values.w));
}

float greatest_id(mat4 untested)
{
  return greatest(max(max(untested[0], untested[1]), max(untested[2], untested[3])));
}

/* A row for each sample, with the IDs of the four pixels around it. */
mat4 ids_around(Sight sight)
{
  vec4 x = clamp(floor(sight.pixel_x + 0.5), 1.0, view_pixels.x - 1.0) * view_ids.x;
  vec4 y = clamp(floor(sight.pixel_y + 0.5), 1.0, view_pixels.y - 1.0) * view_ids.x;
  return transpose(mat4(textureGather(ids, vec2(x.x, y.x)),
                        textureGather(ids, vec2(x.y, y.y)),
                        textureGather(ids, vec2(x.z, y.z)),
                        textureGather(ids, vec2(x.w, y.w))));
}

/* Zeroes each sample's unwanted ID, and all IDs of a sample that cannot be seen. */
mat4 struck_off(mat4 untested, vec4 unwanted, vec4 may_see)
{
  return mat4(untested[0] * (differs(untested[0], unwanted) * may_see),
              untested[1] * (differs(untested[1], unwanted) * may_see),
              untested[2] * (differs(untested[2], unwanted) * may_see),
              untested[3] * (differs(untested[3], unwanted) * may_see));
}

/* The four sight lines, from the first one's start. */
struct Lines {
  vec3 start;
  Vectors offsets;   /* from there to each line's own start */
  Vectors fronts;    /* the samples' normals */
  float most_offset;
  vec4 reach;        /* as in `Sight` */
  vec4 steepness;    /* the sine of the eye's height above each sample's horizon */
  vec4 sag;          /* how many pixels a unit of tilt can put a sample behind a plane */
  vec4 pixel_size;   /* at each sample, in strides */
};

Lines lines_of(Vectors starts, Vectors fronts, Sight sight)
{
  Lines lines;
  lines.start = vec3(starts.x.x, starts.y.x, starts.z.x);
  lines.offsets = offsets_from(lines.start, starts);
  lines.fronts = fronts;
  lines.most_offset = greatest(manhattan_lengths(lines.offsets));
  lines.reach = sight.reach;
  lines.steepness = max(sight.facing / sight.to_eye, 1e-9);
  lines.sag = 1.4 / (lines.steepness * lines.steepness);
  lines.pixel_size = view_pixels.z * sight.window_scale / sight.stride;
  return lines;
}

/* What one triangle does to each of the four lines. */
struct Verdicts {
  vec4 blocked;  /* whatever the rounding */
  vec4 doubtful; /* it or a neighbour may block the line */
};

Verdicts verdicts_of(float id, Lines lines)
{
  Shadow shadow = shadow_of(id, lines.start, lines.most_offset);
  vec4 inside_ab = shadow.inside.x - along(lines.offsets, shadow.leaving[0]);
  vec4 inside_bc = shadow.inside.y - along(lines.offsets, shadow.leaving[1]);
  vec4 inside_ca = shadow.inside.z - along(lines.offsets, shadow.leaving[2]);
  vec4 rise = along(lines.offsets, shadow.normal);
  vec4 gap = shadow.gap - rise;
  vec4 rate = shadow.rate - narrowing() * rise;
  Verdicts verdicts;
  verdicts.blocked = above(inside_ab, shadow.inside_error.xxxx) *
                     above(inside_bc, shadow.inside_error.yyyy) *
                     above(inside_ca, shadow.inside_error.zzzz) *
                     above(gap, vec4(shadow.gap_error)) *
                     above(lines.reach * rate - 2.0 * shadow.gap_error, gap);

  vec4 may_hit = above(inside_ab, -shadow.inside_error.xxxx) *
                 above(inside_bc, -shadow.inside_error.yyyy) *
                 above(inside_ca, -shadow.inside_error.zzzz);
  /* Behind its plane, the line may well hit a neighbour that no pixel caught. But a gentle curve
   * puts a point up to a pixel behind the planes around it, and hides nothing from a steep line. */
  vec4 cosine = along(lines.fronts,
                      shadow.normal * inversesqrt(dot(shadow.normal, shadow.normal) + 1e-37));
  vec4 tilt = sqrt(max(1.0 - ROUNDING / 4.0 - cosine * cosine, 0.0));
  vec4 curve_pixels = above(lines.steepness, tilt) * min(tilt * lines.sag, 1.0);
  vec4 is_well_behind = above(gap, (0.15 + curve_pixels) * lines.pixel_size * rate);
  verdicts.doubtful = above(gap, vec4(0.0)) * max(may_hit, is_well_behind);
  return verdicts;
}

void main()
{
  /* The columns are X, Y, Z and, for the places, the number of each sample's own triangle. */
  ivec2 first = texel_at(4 * domain_index());
  mat4 places = transpose(mat4(imageLoad(points, first),
                               imageLoad(points, first + ivec2(1, 0)),
                               imageLoad(points, first + ivec2(2, 0)),
                               imageLoad(points, first + ivec2(3, 0))));
  mat4 directions = transpose(mat4(imageLoad(normals, first),
                                   imageLoad(normals, first + ivec2(1, 0)),
                                   imageLoad(normals, first + ivec2(2, 0)),
                                   imageLoad(normals, first + ivec2(3, 0))));
  Vectors starts = vectors_of(places[0], places[1], places[2]);
  Vectors fronts = vectors_of(directions[0], directions[1], directions[2]);
  Sight sight = sight_of(starts, fronts);

  /* A sample may be seen if it is ahead, framed, facing and in this tile. */
  vec4 zeros = vec4(0.0);
  vec4 clearance = min(sight.inset, sight.facing);
  vec4 may_see = above(zeros, sight.in_view.z) * above(clearance, -sight.slack) *
                 step(zeros, sight.pixel_x) * step(zeros, sight.pixel_y) *
                 step(sight.pixel_x, view_pixels.xxxx) * step(sight.pixel_y, view_pixels.yyyy);
  /* A point of a curve has no normal, and is left to an exact ray. */
  vec4 has_normal = above(manhattan_lengths(fronts), zeros);
  vec4 needs_no_ray = above(clearance, sight.slack) * has_normal;

  Lines lines = lines_of(starts, fronts, sight);
  mat4 untested = struck_off(ids_around(sight), places[3] + 1.0, may_see * has_normal);
  float id = greatest_id(untested);
  /* Each round tests one triangle and strikes it off. A sample's own needs no test.
   * In software a plain `while` runs one round more, and without the `if` Mesa 22 loses the last
   * round of a pixel whose neighbours go on. */
  do {
    if (id > 0.0) {
      Verdicts verdicts = verdicts_of(id, lines);
      /* It may block any of the four, but only makes those doubtful whose pixels show it. */
      vec4 shows_it = 1.0 - differs(untested[0], vec4(id)) * differs(untested[1], vec4(id)) *
                                differs(untested[2], vec4(id)) * differs(untested[3], vec4(id));
      may_see *= 1.0 - verdicts.blocked * has_normal;
      needs_no_ray *= 1.0 - verdicts.doubtful * shows_it;
      untested = struck_off(untested, vec4(id), may_see);
      id = greatest_id(untested);
    }
  } while (id > 0.0);

  /* The pixel's byte holds a bit each for seen, then a bit each for doubtful. So a sample's bit
   * counts once if it needs no ray, and sixteen times if it does. */
  result = dot(may_see * (16.0 - 15.0 * needs_no_ray), vec4(1.0, 2.0, 4.0, 8.0)) / 255.0;
}
