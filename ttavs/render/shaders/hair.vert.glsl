attribute vec2 uv;
attribute vec4 tangent; // along the strand
varying vec2 v_uv;
varying float v_light;
varying float v_shine;
varying float v_slant;

void main() {
    vec3 facing = seen(normal);
    float outside = smoothstep(-0.35, 0.15, facing.z); // the far side is seen from within, in shadow
    v_uv = uv;
    v_light = sqrt(lighting(facing, 0.0).g) * (0.62 + 0.38 * outside);
    v_shine = outside * (0.2 + 0.8 * max(dot(facing, KEY_LIGHT), 0.0));
    v_slant = dot(seen(tangent.xyz), KEY_HALFWAY);
    place();
}
