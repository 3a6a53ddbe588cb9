/* Pass II, last step: what the sensor gives each sample, by the `response` of its kind. */

void main()
{
  ivec2 texel = domain_texel();
  result = response(texelFetch(points, texel, 0).xyz, texelFetch(normals, texel, 0).xyz);
}
