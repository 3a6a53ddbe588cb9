/* What the two steps of pass II share. Each writes SEEN, UNSEEN or DOUBTFUL, and UNSEEN only
 * where rounding cannot matter: the passes never hide what an exact ray would see. */

#define SEEN 1.0
#define UNSEEN 0.0
#define DOUBTFUL 0.5
/* About sixteen steps of single precision. */
#define ROUNDING 2e-6

struct Sight {
  vec3 seen;       /* the point in the view's space */
  vec3 normal;
  vec3 towards;    /* the unit vector to the eye */
  vec2 place;      /* in pixels of the ID buffer */
  float steepness; /* the sine of the eye's height above the point's horizon */
  float span;      /* the distance to the eye */
  float spread;    /* how the window scales at the point's depth */
  float inset;     /* how far inside the eye's own limits it lies */
  float slack;     /* what rounding can add to a length */
  float reach;     /* how far along `towards` a triangle surely blocks */
};

float size_of(vec3 v)
{
  return abs(v.x) + abs(v.y) + abs(v.z);
}

Sight sight_of(vec3 point, vec3 normal)
{
  bool parallel = view.origin.w > 0.5;
  bool all_round = view.back.w > 0.5;
  vec3 offset = point - view.origin.xyz;
  Sight s;
  s.seen = (view.to_view * vec4(offset, 0.0)).xyz;
  float depth = -s.seen.z;
  s.spread = parallel ? 1.0 : max(depth, 1e-12);
  s.span = parallel ? abs(depth) : length(offset);
  s.towards = parallel ? view.back.xyz : -offset / s.span;
  s.normal = normal;
  s.steepness = dot(normal, s.towards);
  float ranged = all_round ? s.span : depth;
  vec4 edges = (s.seen.xxyy - view.frame * (parallel ? 1.0 : depth)) * view.frame_scale;
  float framed = all_round ? 1e30 : min(min(edges.x, edges.y), min(edges.z, edges.w));
  s.inset = min(framed, min(ranged - view.range.x, view.range.y - ranged));
  s.slack = view.range.w + 8.0 * ROUNDING * size_of(offset);
  s.place = (s.seen.xy / s.spread - view.window.xz) / (view.window.yw - view.window.xz) *
            view.pixels.xy;
  s.reach = s.span * (1.0 - view.range.x / ranged) - view.range.z - s.slack;
  return s;
}

vec3 triangle_corner(int number)
{
  return texelFetch(corners, ivec2(number & (CORNER_ROW - 1), number >> CORNER_ROW_BITS), 0).xyz;
}

/* A triangle as it lies around a sight line. */
struct Crossing {
  mat3 corners; /* from the line's start */
  mat3 edges;   /* each from one corner to the next */
  vec3 across;  /* its normal, as long as twice its area */
  vec3 inside;  /* how far the line passes within each edge, times that edge's length */
  vec3 doubt;   /* what rounding can add to those */
  float gap;    /* from the start to its plane, times the length of `across` */
  float rate;   /* how much of that gap a unit of the line closes */
  float gap_doubt;
};

Crossing crossing_of(int number, vec3 start, Sight s)
{
  vec3 a = triangle_corner(3 * number) - start;
  vec3 b = triangle_corner(3 * number + 1) - start;
  vec3 c = triangle_corner(3 * number + 2) - start;
  vec3 ab = b - a;
  vec3 bc = c - b;
  vec3 ca = a - c;
  Crossing x;
  x.corners = mat3(a, b, c);
  x.edges = mat3(ab, bc, ca);
  x.across = cross(ab, bc);
  float rate = dot(x.across, s.towards);
  float turn = rate < 0.0 ? -1.0 : 1.0;
  x.gap = turn * dot(x.across, a);
  x.rate = turn * rate;
  x.inside = turn * vec3(dot(s.towards, cross(a, ab)),
                         dot(s.towards, cross(b, bc)),
                         dot(s.towards, cross(c, ca)));
  float slack = ROUNDING * (size_of(a) + size_of(b) + size_of(c));
  vec3 sizes = sqrt(vec3(dot(ab, ab), dot(bc, bc), dot(ca, ca)));
  x.doubt = slack * sizes;
  x.gap_doubt = slack * sizes.x * sizes.y;
  return x;
}

/* Whether it surely blocks the line, with these margins on `inside` and `gap` to spare. */
bool blocks(Crossing x, Sight s, vec3 sideways, float lengthways)
{
  float margin = x.gap_doubt + lengthways;
  return all(greaterThan(x.inside, x.doubt + sideways)) && x.gap > margin &&
         x.gap < s.reach * x.rate - 2.0 * margin;
}
