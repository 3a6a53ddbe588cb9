/* Pass II, second step: decide each sample of the doubtful cells. Comparing IDs, as the paper
 * does, fails once triangles are smaller than pixels. So the IDs only say which triangles to
 * test the sight line against. An exact ray settles what is still doubtful. */

void main()
{
  ivec2 texel = domain_texel();
  vec4 point = texelFetch(points, texel, 0);
  Sight s = sight_of(point.xyz);
  vec3 normal = texelFetch(normals, texel, 0).xyz;
  float facing = dot(normal, s.towards) * s.span;
  bool outside = s.seen.z >= 0.0 || min(s.inset, facing) < -s.slack ||
                 any(lessThan(s.place, vec2(0.0))) || any(greaterThan(s.place, view.pixels.xy));
  float verdict = outside ? UNSEEN : (min(s.inset, facing) < s.slack ? DOUBTFUL : SEEN);

  ivec2 last = ivec2(view.pixels.xy) - 1;
  ivec2 first = ivec2(floor(clamp(s.place - 0.5, -9.0, 1e5)));
  ivec2 low = clamp(first, ivec2(0), last);
  ivec2 high = clamp(first + 1, ivec2(0), last);
  vec4 near_ids = vec4(texelFetch(ids, low, 0).x,
                       texelFetch(ids, ivec2(high.x, low.y), 0).x,
                       texelFetch(ids, ivec2(low.x, high.y), 0).x,
                       texelFetch(ids, high, 0).x);
  /* Each round tests one triangle and strikes it off. The sample's own needs no test. */
  near_ids *= vec4(notEqual(near_ids, vec4(point.w + 1.0)));
  float next = max(max(near_ids.x, near_ids.y), max(near_ids.z, near_ids.w));
  do {
    float tested = test_triangle(max(int(next) - 1, 0), point.xyz, 0.0, s);
    verdict = next > 0.0 ? min(verdict, tested) : verdict;
    near_ids *= vec4(notEqual(near_ids, vec4(next)));
    next = max(max(near_ids.x, near_ids.y), max(near_ids.z, near_ids.w));
  } while (next > 0.0 && verdict != UNSEEN);
  /* A point of a curve has no normal, and is left to an exact ray. */
  result = (!outside && dot(normal, normal) == 0.0) ? DOUBTFUL : verdict;
}
