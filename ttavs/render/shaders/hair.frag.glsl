uniform sampler2D albedo;
varying vec2 v_uv;
varying float v_light;
varying float v_shine;
varying float v_slant;

// A strand shines where it lies square to the light: once in white, and again, wider, in its own colour.
void main() {
    vec4 strand = texture2D(albedo, v_uv);
    float slant = v_slant + 2.2 * (strand.r - 0.165);
    float sharp = 1.0 / (1.0 + 60.0 * slant * slant);
    float wide = 1.0 / (1.0 + 9.0 * (slant - 0.15) * (slant - 0.15));
    vec3 colour = strand.rgb * (v_light + 0.4 * v_shine * wide) + 0.75 * strand.r * v_shine * sharp;
    gl_FragColor = vec4(colour, strand.a);
}
