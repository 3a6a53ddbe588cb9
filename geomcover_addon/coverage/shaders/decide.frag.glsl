/* Pass II: decide one texel of the parametric domain.
 *
 * Writes 1 for seen, 0 for unseen and -1 for doubtful, which an exact ray then settles.
 * It writes 0 only where rounding cannot matter, so it never hides what a ray would see. */

#define CLEAR 0
#define DOUBTFUL 1
#define BLOCKED 2
/* About sixteen steps of single precision. */
#define ROUNDING 2e-6

vec3 triangle_corner(int number)
{
  return texelFetch(corners, ivec2(number % CORNER_ROW, number / CORNER_ROW), 0).xyz;
}

float size_of(vec3 v)
{
  return abs(v.x) + abs(v.y) + abs(v.z);
}

/* How a triangle stands to the sight line that leaves `start` and ends after `reach`. */
int test_triangle(int number, vec3 start, vec3 towards, float reach, float pixel)
{
  vec3 a = triangle_corner(3 * number) - start;
  vec3 b = triangle_corner(3 * number + 1) - start;
  vec3 c = triangle_corner(3 * number + 2) - start;
  vec3 ab = b - a;
  vec3 bc = c - b;
  vec3 ca = a - c;
  vec3 across = cross(ab, bc);
  float rate = dot(across, towards);
  float turn = rate < 0.0 ? -1.0 : 1.0;
  float gap = turn * dot(across, a);
  rate *= turn;
  if (gap <= 0.0) {
    return CLEAR;
  }

  float slack = ROUNDING * (size_of(a) + size_of(b) + size_of(c));
  vec3 sizes = vec3(size_of(ab), size_of(bc), size_of(ca));
  vec3 inside = turn * vec3(dot(towards, cross(a, ab)),
                            dot(towards, cross(b, bc)),
                            dot(towards, cross(c, ca)));
  float gap_slack = slack * sizes.x * sizes.y;
  if (all(greaterThan(inside, slack * sizes)) && gap > gap_slack &&
      gap < reach * rate - gap_slack)
  {
    return BLOCKED;
  }
  /* Well behind its plane, the line may well hit a neighbour that no pixel caught. */
  bool grazed = all(greaterThan(inside, -slack * sizes));
  return (grazed || gap > pixel * rate) ? DOUBTFUL : CLEAR;
}

void main()
{
  level = 0.0;
  ivec2 texel = ivec2(block) + ivec2(gl_FragCoord.xy) % BLOCK_SIDE;
  vec4 point = texelFetch(points, texel, 0);
  vec3 normal = texelFetch(normals, texel, 0).xyz;

  bool parallel = view.origin.w > 0.5;
  bool all_round = view.back.w > 0.5;
  vec3 offset = point.xyz - view.origin.xyz;
  vec3 seen = (view.to_view * vec4(offset, 0.0)).xyz;
  float depth = -seen.z;
  float spread = parallel ? 1.0 : depth;
  float distance_ = parallel ? depth : length(offset);
  vec3 towards = parallel ? view.back.xyz : -offset / distance_;
  float facing = dot(normal, towards);

  /* How far inside the eye's own limits the point lies. Near zero, rounding decides. */
  float ranged = all_round ? distance_ : depth;
  float inset = min(ranged - view.range.x, view.range.y - ranged);
  if (!all_round) {
    vec4 edges = (seen.xxyy - view.frame * spread) * vec4(1.0, -1.0, 1.0, -1.0);
    inset = min(inset, min(min(edges.x, edges.y), min(edges.z, edges.w)));
  }
  float slack = view.range.w + 8.0 * ROUNDING * size_of(offset);
  vec2 place = (seen.xy / spread - view.window.xz) / (view.window.yw - view.window.xz);
  if (point.w < 0.0 || depth <= 0.0 || inset < -slack || facing * distance_ < -slack ||
      any(lessThan(place, vec2(0.0))) || any(greaterThan(place, vec2(1.0))))
  {
    return;
  }

  int verdict = (inset < slack || facing * distance_ < slack) ? DOUBTFUL : CLEAR;
  float reach = distance_ * (1.0 - view.range.x / ranged) - view.range.z - slack;
  float pixel = view.pixels.z * spread;
  ivec2 first = ivec2(floor(place * view.pixels.xy - 0.5));
  ivec2 last = ivec2(view.pixels.xy) - 1;
  vec4 near_ids = vec4(texelFetch(ids, clamp(first, ivec2(0), last), 0).x,
                       texelFetch(ids, clamp(first + ivec2(1, 0), ivec2(0), last), 0).x,
                       texelFetch(ids, clamp(first + ivec2(0, 1), ivec2(0), last), 0).x,
                       texelFetch(ids, clamp(first + ivec2(1, 1), ivec2(0), last), 0).x);
  /* Each round tests one triangle and strikes it off. The sample's own needs no test. */
  float tested = point.w + 1.0;
  for (int i = 0; i < 4; i++) {
    near_ids *= vec4(notEqual(near_ids, vec4(tested)));
    tested = max(max(near_ids.x, near_ids.y), max(near_ids.z, near_ids.w));
    if (tested == 0.0 || verdict == BLOCKED) {
      break;
    }
    verdict = max(verdict, test_triangle(int(tested) - 1, point.xyz, towards, reach, pixel));
  }
  level = verdict == CLEAR ? 1.0 : (verdict == DOUBTFUL ? -1.0 : 0.0);
}
