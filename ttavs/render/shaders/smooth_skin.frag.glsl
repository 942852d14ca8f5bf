// Skin where no crease shows.
uniform sampler2D albedo;
varying vec2 v_uv;
varying vec3 v_light;
varying float v_shine;

void main() {
    gl_FragColor = vec4(texture2D(albedo, v_uv).rgb * v_light + v_shine, 1.0);
}
