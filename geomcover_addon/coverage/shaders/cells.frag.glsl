/* Pass II, first step: decide a cell of neighbouring samples at once, where that is plain. */

#define WIDEST 12

/* How far a disc of radius 1 and thickness `bend` reaches along a vector, times its length. */
float disc_reach(vec3 vector, vec3 axis, float bend)
{
  float squared = dot(vector, vector);
  float along = abs(dot(vector, axis));
  return min(sqrt(squared), sqrt(max(squared - along * along, 0.0)) + (bend + 0.002) * along);
}

/* The triangle's shadow is bounded by three planes, each through the eye and an edge. */
bool hides_disc(int number, vec3 centre, float radius, float bend, Sight s)
{
  Crossing x = crossing_of(number, centre, s);
  float narrowing = view.origin.w > 0.5 ? 0.0 : 1.0 / s.span;
  vec3 first = cross(x.corners[0] * narrowing - s.towards, x.edges[0]);
  vec3 second = cross(x.corners[1] * narrowing - s.towards, x.edges[1]);
  vec3 third = cross(x.corners[2] * narrowing - s.towards, x.edges[2]);
  vec3 reaches = vec3(disc_reach(first, s.normal, bend),
                      disc_reach(second, s.normal, bend),
                      disc_reach(third, s.normal, bend));
  vec3 rounding = s.slack * vec3(length(x.edges[0]), length(x.edges[1]), length(x.edges[2]));
  return blocks(x, s, radius * reaches + rounding, radius * length(x.across));
}

void main()
{
  ivec2 texel = texel_at(domain_index());
  vec4 ball = texelFetch(points, texel, 0);
  vec4 cone = texelFetch(normals, texel, 0);
  bool stepped = cone.w < 0.0;
  cone.w = abs(cone.w);
  Sight s = sight_of(ball.xyz, cone.xyz);
  bool parallel = view.origin.w > 0.5;
  float radius = ball.w * view.pixels.w + s.slack;

  float facing = s.steepness * s.span;
  float wobble = cone.w * (s.span + 2.0 * radius) + s.slack;
  /* The ball's picture grows towards the rim of a wide view, and as it nears the eye. */
  float depth = -s.seen.z;
  vec2 slant = parallel ? vec2(1.0) : sqrt(1.0 + s.seen.xy * s.seen.xy / (depth * depth));
  vec2 pixel_size = (view.window.yw - view.window.xz) / view.pixels.xy;
  vec2 extent = radius * slant / (parallel ? 1.0 : depth - radius) / pixel_size;
  bool ahead = parallel || depth > 2.0 * radius;
  bool off_tile = any(lessThan(s.place + extent, vec2(0.0))) ||
                  any(greaterThan(s.place - extent, view.pixels.xy));
  bool outside = s.inset < -radius || facing < -wobble || depth < -radius || (ahead && off_tile);

  ivec2 last = ivec2(view.pixels.xy) - 1;
  ivec2 low = ivec2(floor(clamp(s.place - extent - 0.5, -9.0, 1e5)));
  ivec2 high = ivec2(floor(clamp(s.place + extent + 0.5, -9.0, 1e5)));
  ivec2 size = high - low + 1;
  /* Along a grazing line a bump too low for any pixel still casts a shadow. */
  bool steep = facing > wobble + 0.02 * s.span;
  bool simple = ahead && !outside && !stepped && steep && s.inset > radius &&
                all(greaterThanEqual(low, ivec2(0))) && all(lessThanEqual(high, last)) &&
                max(size.x, size.y) <= WIDEST;

  /* It is seen if no pixel of its picture shows anything above its own plane. */
  vec3 up = (vec4(cone.xyz, 0.0) * view.from_view).xyz;
  float ceiling = dot(up, s.seen) + cone.w * ball.w + 0.02 * view.pixels.z * s.spread;
  vec2 rise = up.xy * pixel_size;
  float first = dot(up.xy, view.window.xz + (vec2(low) + 0.5) * pixel_size);
  vec2 at = vec2(0.0);
  vec2 end = vec2(size - 2);
  vec2 scales = view.ids.xy;
  bool more = simple;
  while (more) {
    /* Two by two pixels, in the order that a gather gives them. The depth of none is 0. */
    vec2 square = min(at, end);
    vec4 depths = textureGather(ids, (vec2(low) + square + 1.0) * scales.x, 1) * scales.y;
    vec4 sideways = first + dot(rise, square) + vec4(rise.y, rise.x + rise.y, rise.x, 0.0);
    vec4 heights = (parallel ? sideways : sideways * depths) - up.z * depths;
    simple = dot(vec4(greaterThan(heights, vec4(ceiling))), depths) == 0.0;
    at = at.x < end.x ? vec2(at.x + 2.0, at.y) : vec2(0.0, at.y + 2.0);
    more = simple && at.y < end.y + 2.0;
  }

  /* It is unseen if the triangle in the middle of its picture hides all of it. */
  ivec2 middle = clamp((low + high) / 2, ivec2(0), last);
  int number = int(texelFetch(ids, middle, 0).x) - 1;
  bool hidden = ahead && cone.w < 0.99 && number >= 0 && s.inset > radius &&
                hides_disc(max(number, 0), ball.xyz, radius, cone.w, s);
  result = (outside || hidden) ? UNSEEN : (simple ? SEEN : DOUBTFUL);
}
