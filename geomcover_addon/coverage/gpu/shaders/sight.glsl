/* How points lie to the eye, for both steps of pass II. Each calls a point unseen only where
 * rounding cannot matter: the passes never hide what an exact ray would see.
 *
 * `Real` is a float for one point, or a vec4 for four at once.
 * view_values.py says what the four numbers of each `view_` input are. */

/* About sixteen steps of single precision. */
#define ROUNDING 2e-6

/* One vector or four, by coordinate. */
struct Vectors {
  Real x;
  Real y;
  Real z;
};

Vectors vectors_of(Real x, Real y, Real z)
{
  Vectors vectors;
  vectors.x = x;
  vectors.y = y;
  vectors.z = z;
  return vectors;
}

Vectors offsets_from(vec3 start, Vectors ends)
{
  return vectors_of(ends.x - start.x, ends.y - start.y, ends.z - start.z);
}

/* The dot product of each vector with one direction. */
Real along(Vectors vectors, vec3 direction)
{
  return vectors.x * direction.x + vectors.y * direction.y + vectors.z * direction.z;
}

Real dots(Vectors first, Vectors second)
{
  return first.x * second.x + first.y * second.y + first.z * second.z;
}

Real manhattan_lengths(Vectors vectors)
{
  return abs(vectors.x) + abs(vectors.y) + abs(vectors.z);
}

struct Sight {
  Vectors in_view;   /* the point in the view's space */
  Real pixel_x;      /* its place in the ID buffer */
  Real pixel_y;
  Real to_eye;       /* its distance from the eye */
  Real facing;       /* the eye's height above the point's own plane */
  Real window_scale; /* how much larger the window is at the point's depth than at depth 1 */
  Real inset;        /* how far inside the eye's frame and its near and far clip it lies */
  Real slack;        /* what rounding can add to a length */
  Real stride;       /* the unit of length along its line, as `Shadow` counts it */
  Real reach;        /* within how many strides a triangle surely blocks */
};

Sight sight_of(Vectors starts, Vectors fronts)
{
  bool parallel = view_origin.w > 0.5;
  bool all_round = view_back.w > 0.5;
  Vectors offsets = offsets_from(view_origin.xyz, starts);
  Sight sight;
  sight.in_view = vectors_of(along(offsets, view_x.xyz),
                             along(offsets, view_y.xyz),
                             along(offsets, view_z.xyz));
  Real depth = -sight.in_view.z;
  sight.window_scale = parallel ? Real(1.0) : max(depth, Real(1e-12));
  sight.to_eye = max(parallel ? abs(depth) : sqrt(dots(offsets, offsets)), Real(1e-12));
  sight.facing = parallel ? along(fronts, view_back.xyz) * sight.to_eye : -dots(fronts, offsets);

  /* An eye that sees all round has no frame, and clips at spheres instead of planes.
   * `view_range` is near, far, lift, and the rounding in the eye's position. */
  Real clip_distance = all_round ? sight.to_eye : depth;
  Real frame_size = parallel ? Real(1.0) : depth;
  Real frame_inset = min(min((sight.in_view.x - view_frame.x * frame_size) * view_frame_scale.x,
                             (sight.in_view.x - view_frame.y * frame_size) * view_frame_scale.y),
                         min((sight.in_view.y - view_frame.z * frame_size) * view_frame_scale.z,
                             (sight.in_view.y - view_frame.w * frame_size) * view_frame_scale.w));
  sight.inset = min(all_round ? Real(1e30) : frame_inset,
                    min(clip_distance - view_range.x, view_range.y - clip_distance));
  sight.slack = view_range.w + 8.0 * ROUNDING * manhattan_lengths(offsets);

  vec2 pixels_per_unit = 1.0 / view_window.zw;
  Real shrink = 1.0 / sight.window_scale;
  sight.pixel_x = (sight.in_view.x * shrink - view_window.x) * pixels_per_unit.x;
  sight.pixel_y = (sight.in_view.y * shrink - view_window.y) * pixels_per_unit.y;

  /* As an exact ray does, the line stops one lift short of the near clip. */
  sight.stride = parallel ? Real(1.0) : sight.to_eye;
  Real to_near_clip = sight.to_eye * (1.0 - view_range.x / max(clip_distance, Real(1e-12)));
  sight.reach = (to_near_clip - view_range.z - sight.slack) / sight.stride;
  return sight;
}
