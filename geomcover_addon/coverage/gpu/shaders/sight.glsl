/* How points lie to the eye, for both steps of pass II. Each calls a point unseen only where
 * rounding cannot matter: the passes never hide what an exact ray would see.
 * `Real` is a float for one point, or a vec4 for four at once. */

/* About sixteen steps of single precision. */
#define ROUNDING 2e-6

struct Vectors {
  Real x;
  Real y;
  Real z;
};

Vectors vectors_of(Real x, Real y, Real z)
{
  Vectors v;
  v.x = x;
  v.y = y;
  v.z = z;
  return v;
}

Vectors offsets_from(vec3 start, Vectors ends)
{
  return vectors_of(ends.x - start.x, ends.y - start.y, ends.z - start.z);
}

Real along(Vectors v, vec3 way)
{
  return v.x * way.x + v.y * way.y + v.z * way.z;
}

Real dots(Vectors a, Vectors b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

Real sizes_of(Vectors v)
{
  return abs(v.x) + abs(v.y) + abs(v.z);
}

struct Sight {
  Vectors seen; /* in the view's space */
  Real across;  /* in pixels of the ID buffer */
  Real up;
  Real span;    /* the distance to the eye */
  Real facing;  /* the eye's height above the point's own plane */
  Real spread;  /* how the window scales at the point's depth */
  Real inset;   /* how far inside the eye's own limits it lies */
  Real slack;   /* what rounding can add to a length */
  Real stride;  /* the length of its line, as `Shadow` counts it */
  Real reach;   /* within how many strides a triangle surely blocks */
};

Sight sight_of(Vectors points, Vectors normals)
{
  bool parallel = view_origin.w > 0.5;
  bool all_round = view_back.w > 0.5;
  Vectors offsets = offsets_from(view_origin.xyz, points);
  Sight s;
  s.seen = vectors_of(along(offsets, view_x.xyz),
                      along(offsets, view_y.xyz),
                      along(offsets, view_z.xyz));
  Real depth = -s.seen.z;
  s.spread = parallel ? Real(1.0) : max(depth, Real(1e-12));
  s.span = max(parallel ? abs(depth) : sqrt(dots(offsets, offsets)), Real(1e-12));
  s.facing = parallel ? along(normals, view_back.xyz) * s.span : -dots(normals, offsets);
  Real ranged = all_round ? s.span : depth;
  Real scale = parallel ? Real(1.0) : depth;
  Real framed = min(min((s.seen.x - view_frame.x * scale) * view_frame_scale.x,
                        (s.seen.x - view_frame.y * scale) * view_frame_scale.y),
                    min((s.seen.y - view_frame.z * scale) * view_frame_scale.z,
                        (s.seen.y - view_frame.w * scale) * view_frame_scale.w));
  s.inset = min(all_round ? Real(1e30) : framed, min(ranged - view_range.x, view_range.y - ranged));
  s.slack = view_range.w + 8.0 * ROUNDING * sizes_of(offsets);
  vec2 density = 1.0 / view_window.zw;
  Real shrink = 1.0 / s.spread;
  s.across = (s.seen.x * shrink - view_window.x) * density.x;
  s.up = (s.seen.y * shrink - view_window.y) * density.y;
  s.stride = parallel ? Real(1.0) : s.span;
  Real clear = s.span * (1.0 - view_range.x / max(ranged, Real(1e-12)));
  s.reach = (clear - view_range.z - s.slack) / s.stride;
  return s;
}
