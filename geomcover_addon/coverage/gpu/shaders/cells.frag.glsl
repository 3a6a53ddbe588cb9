/* Pass II, first step: decide a cell of neighbouring samples at once, where that is plain. */

#define SEEN 1.0
#define UNSEEN 0.0
#define DOUBTFUL 0.5
/* A cell with a larger picture is quicker to decide sample by sample. */
#define MOST_SQUARES 36.0

/* How far a disc of radius 1 and thickness `bend` reaches along a vector, times its length. */
float disc_reach(vec3 vector, vec3 axis, float bend)
{
  float squared = dot(vector, vector);
  float rise = abs(dot(vector, axis));
  return min(sqrt(squared), sqrt(max(squared - rise * rise, 0.0)) + (bend + 0.002) * rise);
}

bool hides_disc(float id, vec3 centre, float radius, vec4 cone, Sight s)
{
  Shadow x = shadow_of(id, centre, radius);
  vec3 reaches = vec3(disc_reach(x.leaving[0], cone.xyz, cone.w),
                      disc_reach(x.leaving[1], cone.xyz, cone.w),
                      disc_reach(x.leaving[2], cone.xyz, cone.w));
  vec3 sizes = vec3(length(x.leaving[0]), length(x.leaving[1]), length(x.leaving[2]));
  float margin = x.gap_doubt + radius * length(x.across);
  return all(greaterThan(x.inside, x.doubt + radius * reaches + s.slack * sizes)) &&
         x.gap > margin && x.gap < s.reach * x.rate - 2.0 * margin;
}

void main()
{
  ivec2 texel = texel_at(domain_index());
  vec4 ball = imageLoad(points, texel);
  vec4 cone = imageLoad(normals, texel);
  bool stepped = cone.w < 0.0;
  cone.w = abs(cone.w);
  Sight s = sight_of(vectors_of(ball.x, ball.y, ball.z), vectors_of(cone.x, cone.y, cone.z));
  bool parallel = view_origin.w > 0.5;
  float radius = ball.w * view_pixels.w + s.slack;
  vec3 seen = vec3(s.seen.x, s.seen.y, s.seen.z);
  vec2 place = vec2(s.across, s.up);

  float wobble = cone.w * (s.span + 2.0 * radius) + s.slack;
  /* The disc's picture grows towards the rim of a wide view, and as it nears the eye. */
  float depth = -seen.z;
  vec2 slant = narrowing() * seen.xy / s.spread;
  vec2 reaches = vec2(
      disc_reach(view_x.xyz + slant.x * view_z.xyz, cone.xyz, cone.w),
      disc_reach(view_y.xyz + slant.y * view_z.xyz, cone.xyz, cone.w));
  vec2 pixel_size = view_window.zw;
  vec2 extent = (ball.w * reaches + s.slack * (1.0 + abs(slant))) /
                (pixel_size * (parallel ? 1.0 : depth - radius));
  bool ahead = parallel || depth > 2.0 * radius;
  bool off_tile = any(lessThan(place + extent, vec2(0.0))) ||
                  any(greaterThan(place - extent, view_pixels.xy));
  bool outside = s.inset < -radius || s.facing < -wobble || depth < -radius || (ahead && off_tile);

  /* It is unseen if the triangle in the middle of its picture hides all of it. */
  vec2 middle = clamp(floor(place + 0.5), vec2(1.0), view_pixels.xy - 1.0);
  float id = textureGather(ids, middle * view_ids.x).x;
  bool hidden = hides_disc(id, ball.xyz, radius, cone, s) && ahead && cone.w < 0.99 &&
                s.inset > radius;

  vec2 low = floor(place - extent - 0.5);
  vec2 high = floor(place + extent + 0.5);
  vec2 end = high - low - 1.0;
  vec2 squares = ceil(end / 2.0) + 1.0;
  /* Along a grazing line a bump too low for any pixel still casts a shadow. */
  bool steep = s.facing > 1.5 * wobble + 0.02 * s.span;
  bool simple = ahead && !outside && !hidden && !stepped && steep && s.inset > radius &&
                all(greaterThanEqual(low, vec2(0.0))) && all(lessThan(high, view_pixels.xy)) &&
                squares.x * squares.y <= MOST_SQUARES;

  /* It is seen if no pixel of its picture shows anything above its own plane. Height above a
   * plane has the sign of a linear function of a pixel's place and nearness. */
  vec3 up = vec3(dot(cone.xyz, view_normal_x.xyz),
                 dot(cone.xyz, view_normal_y.xyz),
                 dot(cone.xyz, view_normal_z.xyz));
  float ceiling = dot(up, seen) + cone.w * ball.w + 0.02 * view_pixels.z * s.spread;
  vec2 rise = up.xy * pixel_size;
  float first = dot(up.xy, view_window.xy + (low + 0.5) * pixel_size) -
                (parallel ? up.z * view_ids.z + ceiling : up.z);
  float nearing = parallel ? up.z * (view_ids.z - view_ids.y) : -ceiling / view_ids.y;
  /* Two by two pixels, in the order that a gather gives them. An empty one holds 0. */
  vec4 firsts = first + vec4(rise.y, rise.x + rise.y, rise.x, 0.0);
  vec2 at = vec2(0.0);
  /* `samples.frag` says why the loop has this shape. */
  do {
    if (simple) {
      vec2 square = min(at, end);
      vec4 near = textureGather(nearnesses, (low + square + 1.0) * view_ids.x);
      vec4 heights = firsts + dot(rise, square) + nearing * near;
      simple = dot(vec4(greaterThan(heights, vec4(0.0))), near) == 0.0;
      at = at.x < end.x ? vec2(at.x + 2.0, at.y) : vec2(0.0, at.y + 2.0);
    }
  } while (simple && at.y < end.y + 2.0);

  result = (outside || hidden) ? UNSEEN : (simple ? SEEN : DOUBTFUL);
}
