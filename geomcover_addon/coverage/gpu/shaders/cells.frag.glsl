/* Pass II, first step: decide a cell of neighbouring samples at once, where that is plain.
 *
 * A cell is bounded by a disc, which comes as two texels. `ball` is its centre and its radius.
 * `cone` is its axis and its bend: no normal is further from the axis, and no point further off
 * the plane per radius. */

#define SEEN 1.0
#define UNSEEN 0.0
#define DOUBTFUL 0.5
/* Of two by two pixels. A cell with a larger picture is quicker to decide sample by sample. */
#define MOST_SQUARES 36.0

/* How far a disc of radius 1 and thickness `bend` reaches along a vector, times its length. */
float disc_reach(vec3 vector, vec3 axis, float bend)
{
  float squared = dot(vector, vector);
  float rise = abs(dot(vector, axis));
  return min(sqrt(squared), sqrt(max(squared - rise * rise, 0.0)) + (bend + 0.002) * rise);
}

/* Whether the shadow of the triangle with this ID surely holds the whole disc. */
bool hides_disc(float id, vec3 centre, float radius, vec4 cone, Sight sight)
{
  Shadow shadow = shadow_of(id, centre, radius);
  vec3 reaches = vec3(disc_reach(shadow.leaving[0], cone.xyz, cone.w),
                      disc_reach(shadow.leaving[1], cone.xyz, cone.w),
                      disc_reach(shadow.leaving[2], cone.xyz, cone.w));
  vec3 edge_scales = vec3(length(shadow.leaving[0]),
                          length(shadow.leaving[1]),
                          length(shadow.leaving[2]));
  float margin = shadow.gap_error + radius * length(shadow.normal);
  /* It is within all three edges and behind the plane, which is not cut away by the near clip. */
  return all(greaterThan(shadow.inside,
                         shadow.inside_error + radius * reaches + sight.slack * edge_scales)) &&
         shadow.gap > margin && shadow.gap < sight.reach * shadow.rate - 2.0 * margin;
}

void main()
{
  ivec2 texel = texel_at(domain_index());
  vec4 ball = imageLoad(points, texel);
  vec4 cone = imageLoad(normals, texel);
  /* A negative bend marks a cell with a step, of which one part may hide another. */
  bool is_stepped = cone.w < 0.0;
  cone.w = abs(cone.w);
  Sight sight = sight_of(vectors_of(ball.x, ball.y, ball.z), vectors_of(cone.x, cone.y, cone.z));
  bool parallel = view_origin.w > 0.5;
  float radius = ball.w * view_pixels.w + sight.slack;
  vec3 centre = vec3(sight.in_view.x, sight.in_view.y, sight.in_view.z);
  vec2 place = vec2(sight.pixel_x, sight.pixel_y);

  /* It is unseen if all of it is out of the picture or faces away. */
  float facing_error = cone.w * (sight.to_eye + 2.0 * radius) + sight.slack;
  float depth = -centre.z;
  /* The disc's picture grows towards the rim of a wide view, and as it nears the eye. */
  vec2 slant = narrowing() * centre.xy / sight.window_scale;
  vec2 reaches = vec2(
      disc_reach(view_x.xyz + slant.x * view_z.xyz, cone.xyz, cone.w),
      disc_reach(view_y.xyz + slant.y * view_z.xyz, cone.xyz, cone.w));
  vec2 pixel_size = view_window.zw;
  vec2 pixel_radii = (ball.w * reaches + sight.slack * (1.0 + abs(slant))) /
                     (pixel_size * (parallel ? 1.0 : depth - radius));
  bool is_ahead = parallel || depth > 2.0 * radius;
  bool is_off_tile = any(lessThan(place + pixel_radii, vec2(0.0))) ||
                     any(greaterThan(place - pixel_radii, view_pixels.xy));
  bool is_outside = sight.inset < -radius || sight.facing < -facing_error || depth < -radius ||
                    (is_ahead && is_off_tile);

  /* It is also unseen if the triangle in the middle of its picture hides all of it. */
  vec2 middle = clamp(floor(place + 0.5), vec2(1.0), view_pixels.xy - 1.0);
  float id = textureGather(ids, middle * view_ids.x).x;
  bool is_hidden = hides_disc(id, ball.xyz, radius, cone, sight) && is_ahead && cone.w < 0.99 &&
                   sight.inset > radius;

  /* Only a smooth cell with a small picture, wholly in the tile, can be called seen. */
  vec2 low = floor(place - pixel_radii - 0.5);
  vec2 high = floor(place + pixel_radii + 0.5);
  vec2 last_square = high - low - 1.0;
  vec2 squares = ceil(last_square / 2.0) + 1.0;
  /* Along a grazing line a bump too low for any pixel still casts a shadow. */
  bool is_steep = sight.facing > 1.5 * facing_error + 0.02 * sight.to_eye;
  bool is_clear = is_ahead && !is_outside && !is_hidden && !is_stepped && is_steep &&
                  sight.inset > radius &&
                  all(greaterThanEqual(low, vec2(0.0))) && all(lessThan(high, view_pixels.xy)) &&
                  squares.x * squares.y <= MOST_SQUARES;

  /* It is seen if no pixel of its picture shows anything above its own plane. Height above a
   * plane has the sign of a linear function of a pixel's place and nearness. */
  vec3 up = vec3(dot(cone.xyz, view_normal_x.xyz),
                 dot(cone.xyz, view_normal_y.xyz),
                 dot(cone.xyz, view_normal_z.xyz));
  /* The top of the disc, and a fiftieth of a pixel more. */
  float top = dot(up, centre) + cone.w * ball.w + 0.02 * view_pixels.z * sight.window_scale;
  vec2 per_pixel = up.xy * pixel_size;
  float first_height = dot(up.xy, view_window.xy + (low + 0.5) * pixel_size) -
                       (parallel ? up.z * view_ids.z + top : up.z);
  float per_nearness = parallel ? up.z * (view_ids.z - view_ids.y) : -top / view_ids.y;
  /* Two by two pixels, in the order that a gather gives them. */
  vec4 first_heights = first_height +
                       vec4(per_pixel.y, per_pixel.x + per_pixel.y, per_pixel.x, 0.0);
  vec2 cursor = vec2(0.0);
  /* `samples.frag` says why the loop has this shape. */
  do {
    if (is_clear) {
      vec2 square = min(cursor, last_square);
      vec4 nearness = textureGather(nearnesses, (low + square + 1.0) * view_ids.x);
      vec4 heights = first_heights + dot(per_pixel, square) + per_nearness * nearness;
      /* An empty pixel has a nearness of 0, and so does not count. */
      is_clear = dot(vec4(greaterThan(heights, vec4(0.0))), nearness) == 0.0;
      cursor = cursor.x < last_square.x ? vec2(cursor.x + 2.0, cursor.y) :
                                          vec2(0.0, cursor.y + 2.0);
    }
  } while (is_clear && cursor.y < last_square.y + 2.0);

  result = (is_outside || is_hidden) ? UNSEEN : (is_clear ? SEEN : DOUBTFUL);
}
