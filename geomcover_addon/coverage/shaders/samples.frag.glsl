/* Pass II, second step: decide each sample of the doubtful cells. Comparing IDs, as the paper
 * does, fails once triangles are smaller than pixels. So the IDs only say which triangles to
 * test the sight line against. An exact ray settles what is still doubtful. */

float test_triangle(int number, vec3 start, Sight s)
{
  Crossing x = crossing_of(number, start, s);
  bool grazed = all(greaterThan(x.inside, -x.doubt));
  /* Behind its plane, the line may well hit a neighbour that no pixel caught. But a gentle curve
   * puts a point up to a pixel behind the planes around it, and hides nothing from a steep line. */
  float tilt = length(cross(s.normal, x.across)) / length(x.across);
  float curve = tilt < s.steepness ? min(1.4 * tilt / (s.steepness * s.steepness), 1.0) : 0.0;
  bool behind = x.gap > (0.15 + curve) * view.pixels.z * s.spread * x.rate;
  float open = (x.gap > 0.0 && (grazed || behind)) ? DOUBTFUL : SEEN;
  return blocks(x, s, vec3(0.0), 0.0) ? UNSEEN : open;
}

float verdict_on(ivec2 texel)
{
  vec4 point = texelFetch(points, texel, 0);
  Sight s = sight_of(point.xyz, texelFetch(normals, texel, 0).xyz);
  float facing = s.steepness * s.span;
  bool outside = s.seen.z >= 0.0 || min(s.inset, facing) < -s.slack ||
                 any(lessThan(s.place, vec2(0.0))) || any(greaterThan(s.place, view.pixels.xy));
  float verdict = outside ? UNSEEN : (min(s.inset, facing) < s.slack ? DOUBTFUL : SEEN);

  vec2 corner = clamp(floor(s.place + 0.5), vec2(1.0), view.pixels.xy - 1.0);
  vec4 near_ids = textureGather(ids, corner * view.ids.x, 0);
  /* Each round tests one triangle and strikes it off. The sample's own needs no test. */
  near_ids *= vec4(notEqual(near_ids, vec4(point.w + 1.0)));
  float next = max(max(near_ids.x, near_ids.y), max(near_ids.z, near_ids.w));
  do {
    float tested = test_triangle(max(int(next) - 1, 0), point.xyz, s);
    verdict = next > 0.0 ? min(verdict, tested) : verdict;
    near_ids *= vec4(notEqual(near_ids, vec4(next)));
    next = max(max(near_ids.x, near_ids.y), max(near_ids.z, near_ids.w));
  } while (next > 0.0 && verdict != UNSEEN);
  /* A point of a curve has no normal, and is left to an exact ray. */
  return (!outside && dot(s.normal, s.normal) == 0.0) ? DOUBTFUL : verdict;
}

/* A pixel's byte holds four samples: a bit each for seen, then a bit each for doubtful. */
void main()
{
  ivec2 first = texel_at(4 * domain_index());
  vec4 verdicts = vec4(verdict_on(first),
                       verdict_on(first + ivec2(1, 0)),
                       verdict_on(first + ivec2(2, 0)),
                       verdict_on(first + ivec2(3, 0)));
  vec4 bits = vec4(equal(verdicts, vec4(SEEN))) + 16.0 * vec4(equal(verdicts, vec4(DOUBTFUL)));
  result = dot(bits, vec4(1.0, 2.0, 4.0, 8.0)) / 255.0;
}
