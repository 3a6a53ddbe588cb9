/* Pass II, last step: what the sensor gives each sample, by the `response` of its kind. */

float level_at(ivec2 texel)
{
  return response(texelFetch(points, texel, 0).xyz, texelFetch(normals, texel, 0).xyz);
}

void main()
{
  ivec2 first = texel_at(4 * domain_index());
  result = vec4(level_at(first),
                level_at(first + ivec2(1, 0)),
                level_at(first + ivec2(2, 0)),
                level_at(first + ivec2(3, 0)));
}
