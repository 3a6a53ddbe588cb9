/* A triangle's shadow is bounded by its own plane, and by three through the eye and an edge. Each
 * is a linear function of the offset from a start, which lies near the points to keep digits. */

struct Shadow {
  vec3 inside;  /* how far the start's line passes within each edge, in no particular unit */
  mat3 leaving; /* for each edge, what an offset takes from that */
  vec3 doubt;   /* what rounding can add to it */
  vec3 across;  /* the triangle's normal towards the eye, as long as twice its area */
  float gap;    /* from the start to its plane, times the length of `across` */
  float rate;   /* how much of that gap a stride closes */
  float gap_doubt;
};

vec3 triangle_corner(int number)
{
  return imageLoad(corners, ivec2(number & (CORNER_ROW - 1), number >> CORNER_ROW_BITS)).xyz;
}

float size_of(vec3 v)
{
  return abs(v.x) + abs(v.y) + abs(v.z);
}

/* 1 if sight lines meet in the eye, and 0 if they are parallel. */
float narrowing()
{
  return 1.0 - view_origin.w;
}

/* For points up to `around` from the start. An empty pixel gives the first triangle's. */
Shadow shadow_of(float id, vec3 start, float around)
{
  int corner = 3 * max(int(id) - 1, 0);
  vec3 a = triangle_corner(corner) - start;
  vec3 b = triangle_corner(corner + 1) - start;
  vec3 c = triangle_corner(corner + 2) - start;
  vec3 stride = view_origin.w > 0.5 ? view_back.xyz : view_origin.xyz - start;
  vec3 ab = b - a;
  vec3 bc = c - b;
  vec3 ca = a - c;
  vec3 normal = cross(ab, bc);
  float turn = dot(normal, stride - narrowing() * a) < 0.0 ? -1.0 : 1.0;
  Shadow x;
  x.across = turn * normal;
  x.gap = dot(x.across, a);
  x.rate = dot(x.across, stride);
  vec3 first = cross(a, ab);
  vec3 second = cross(b, bc);
  vec3 third = cross(c, ca);
  vec3 way = turn * stride;
  x.inside = vec3(dot(way, first), dot(way, second), dot(way, third));
  turn *= narrowing();
  x.leaving = mat3(turn * first + cross(ab, way),
                   turn * second + cross(bc, way),
                   turn * third + cross(ca, way));
  float extent = size_of(a) + size_of(b) + size_of(c) + 3.0 * around;
  float wander = ROUNDING * length(stride) + narrowing() * (ROUNDING * around + view_range.w / 4.0);
  vec3 sizes = sqrt(vec3(dot(ab, ab), dot(bc, bc), dot(ca, ca)));
  x.doubt = wander * extent * sizes;
  x.gap_doubt = ROUNDING * extent * sizes.x * sizes.y;
  return x;
}
