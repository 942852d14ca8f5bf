uniform sampler2D albedo;
varying vec2 v_uv;
varying float v_light;
varying float v_shine;
varying float v_slant;

const vec3 SHEEN = vec3(1.0, 0.9, 0.85);

// A strand shines where it lies square to the light. Lighter ones do so farther along, which breaks up the band.
void main() {
    vec4 strand = texture2D(albedo, v_uv);
    float slant = v_slant + 1.8 * (strand.r - 0.165);
    float shine = v_shine * strand.r * (0.1 + 0.9 / (1.0 + 32.0 * slant * slant));
    gl_FragColor = vec4(strand.rgb * v_light + shine * SHEEN, strand.a);
}
