attribute vec2 uv;
attribute vec4 tangent; // along the strand
varying vec2 v_uv;
varying float v_light;
varying float v_shine;
varying float v_slant;

// Halfway to a light overhead, so that the sheen rings the crown and hanging hair does not look wet.
const vec3 HAIR_HALFWAY = vec3(-0.1, 0.42, 0.902);

void main() {
    vec3 facing = seen(normal);
    float outside = smoothstep(-0.45, 0.05, facing.z); // the far side is seen from within, by light that has come through
    v_uv = uv;
    v_light = mix(0.72, 0.1 + sqrt(lighting(facing, 0.0).g), outside);
    v_shine = outside * (0.25 + 0.75 * max(dot(facing, HAIR_HALFWAY), 0.0));
    v_slant = dot(seen(tangent.xyz), HAIR_HALFWAY);
    place();
}
