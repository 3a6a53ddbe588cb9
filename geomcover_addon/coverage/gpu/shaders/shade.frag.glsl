/* Pass II, last step: what the sensor gives each sample, by the `response` of its kind. */

float level_at(ivec2 texel)
{
  return response(imageLoad(points, texel).xyz, imageLoad(normals, texel).xyz);
}

void main()
{
  ivec2 first = texel_at(4 * domain_index());
  result = vec4(level_at(first),
                level_at(first + ivec2(1, 0)),
                level_at(first + ivec2(2, 0)),
                level_at(first + ivec2(3, 0)));
}
