/* A triangle's shadow is bounded by its own plane, and by three through the eye and an edge. Each
 * is a linear function of the offset from a start, which lies near the points to keep digits.
 *
 * A stride is the vector from a point to the eye, or a unit towards it if sight lines are
 * parallel. */

struct Shadow {
  vec3 inside;       /* how far the start's line passes within each edge, in no particular unit */
  mat3 leaving;      /* for each edge, what an offset takes from `inside` */
  vec3 inside_error; /* what rounding can add to `inside` */
  vec3 normal;       /* the triangle's, towards the eye and as long as twice its area */
  float gap;         /* from the start to the triangle's plane, times the length of `normal` */
  float rate;        /* how much of that gap a stride closes */
  float gap_error;   /* what rounding can add to `gap` */
};

vec3 triangle_corner(int number)
{
  return imageLoad(corners, ivec2(number & (CORNER_ROW - 1), number >> CORNER_ROW_BITS)).xyz;
}

float manhattan_length(vec3 vector)
{
  return abs(vector.x) + abs(vector.y) + abs(vector.z);
}

/* 1 if sight lines meet in the eye, and 0 if they are parallel. */
float narrowing()
{
  return 1.0 - view_origin.w;
}

/* The shadow of the triangle with this ID, for points up to `most_offset` from the start.
 * An empty pixel's ID gives the first triangle's. */
Shadow shadow_of(float id, vec3 start, float most_offset)
{
  int corner = 3 * max(int(id) - 1, 0);
  vec3 a = triangle_corner(corner) - start;
  vec3 b = triangle_corner(corner + 1) - start;
  vec3 c = triangle_corner(corner + 2) - start;
  vec3 stride = view_origin.w > 0.5 ? view_back.xyz : view_origin.xyz - start;
  vec3 ab = b - a;
  vec3 bc = c - b;
  vec3 ca = a - c;
  vec3 front = cross(ab, bc);
  /* -1 if the eye sees the triangle's back. */
  float side = dot(front, stride - narrowing() * a) < 0.0 ? -1.0 : 1.0;
  Shadow shadow;
  shadow.normal = side * front;
  shadow.gap = dot(shadow.normal, a);
  shadow.rate = dot(shadow.normal, stride);

  /* The sign of a triple product tells on which side of an edge the line passes. */
  vec3 moment_ab = cross(a, ab);
  vec3 moment_bc = cross(b, bc);
  vec3 moment_ca = cross(c, ca);
  vec3 direction = side * stride;
  shadow.inside = vec3(dot(direction, moment_ab),
                       dot(direction, moment_bc),
                       dot(direction, moment_ca));
  /* An offset also changes the stride, unless sight lines are parallel. */
  side *= narrowing();
  shadow.leaving = mat3(side * moment_ab + cross(ab, direction),
                        side * moment_bc + cross(bc, direction),
                        side * moment_ca + cross(ca, direction));

  float extent = manhattan_length(a) + manhattan_length(b) + manhattan_length(c) +
                 3.0 * most_offset;
  float stride_error = ROUNDING * length(stride) +
                       narrowing() * (ROUNDING * most_offset + view_range.w / 4.0);
  vec3 edge_lengths = sqrt(vec3(dot(ab, ab), dot(bc, bc), dot(ca, ca)));
  shadow.inside_error = stride_error * extent * edge_lengths;
  shadow.gap_error = ROUNDING * extent * edge_lengths.x * edge_lengths.y;
  return shadow;
}
