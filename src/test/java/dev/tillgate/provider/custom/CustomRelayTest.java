package dev.tillgate.provider.custom;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tillgate.platform.Hashes;
import dev.tillgate.platform.Problem;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Reading;
import dev.tillgate.signature.Algorithm;
import dev.tillgate.signature.Ed25519;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CustomRelayTest extends RelayContract {
    CustomRelayTest() {
        super("custom", "{'meta':{'id':'e1'},'kind':'thing.made'}");
    }

    @Override
    protected String config() {
        return """
                {'signature': {'header': 'Sig', 'algorithm': 'hmac_sha512', 'separator': 'semicolon', 'timestamp_prefix': 'ms=',
                               'prefix': 'h=', 'timestamp_unit': 'milliseconds', 'id_header': 'Msg', 'key_encoding': 'hex',
                               'digest_encoding': 'base64', 'template': '{url}\\n{id}:{timestamp}:{body}\\n'},
                 'notification_url': 'https://pay.example/in',
                 'event': {'id': ['/uuid', '/meta/id'], 'type': '/kind', 'type_header': 'Kind', 'mode': '/env', 'live_value': 'prod'}}""";
    }

    @Override
    protected Map<String, String> headers(String body) {
        byte[] digest = hmac(
                "HmacSHA512",
                HexFormat.of().parseHex(SECRET.substring(6)),
                "https://pay.example/in\nm1:" + SECONDS + "000:" + body + "\n");
        return Map.of(
                "Msg",
                "m1",
                "Sig",
                "ms=" + SECONDS + "000;h=" + Base64.getEncoder().encodeToString(digest));
    }

    @Test
    void theTypeMayBeAHeaderAndTheModeCounts() {
        assertThat(provider().read(request(Map.of("kind", "a.b"), "{}"), account()))
                .isEqualTo(Reading.relay(null, "a.b"));
        assertOtherMode(account(), "{'env':'sandbox'}");
    }

    @Test
    void aPlainKeyMayFollowAWordAndIsMasked() {
        Account plain = configured("{'signature':{'algorithm':'plain','header':'X-Token','prefix':'Bearer '}}");
        assertThat(provider().verify(request(Map.of("X-Token", "Bearer " + SECRET), "{}"), plain, OFFLINE))
                .isEmpty();
        assertThat(provider().verify(request(Map.of("X-Token", "Bearer "), "{}"), plain, OFFLINE))
                .isPresent();
        assertThat(provider().credentialHeaders(plain)).containsExactly("x-token");
    }

    @Test
    void anEd25519SenderIsKnownByItsPublicKey() {
        byte[] seed = Hashes.sha256("seed");
        Account account = account(
                Ed25519.publicKey(seed), json("{'signature':{'algorithm':'ed25519','header':'Sig'}}"), Map.of());
        provider().check(account);
        String signature = HexFormat.of().formatHex(Algorithm.ED25519.sign(seed, List.of("{}".getBytes(UTF_8))));
        assertThat(provider().verify(request(Map.of("Sig", signature), "{}"), account, OFFLINE))
                .isEmpty();
        assertRefused(account(account.secret(), json("{'signature':{'header':'Sig'}}"), Map.of()), "secret");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            header           | 'prefix':'x'
            header           | 'header':'X Sig'
            hash             | 'header':'S','hash':'sha256'
            algorithm        | 'header':'S','algorithm':'md5'
            template         | 'header':'S','template':'{timestamp}','timestamp_header':'T'
            template         | 'header':'S','template':'{nonce}.{body}'
            timestamp_header | 'header':'S','template':'{timestamp}.{body}'
            timestamp_header | 'header':'S','timestamp_header':'T'
            id_header        | 'header':'S','template':'{id}.{body}'
            separator        | 'header':'S','template':'{timestamp}.{body}','timestamp_prefix':'t='
            prefix           | 'header':'S','separator':'comma','prefix':'v1,'
            key_encoding     | 'header':'S','algorithm':'ed25519','key_encoding':'text'
            digest_encoding  | 'header':'S','digest_encoding':'text'
            """)
    void aWrongSignatureDeclarationIsRefusedByName(String field, String declaration) {
        assertThatThrownBy(() -> provider().check(configured("{'signature':{" + declaration + "}}")))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("config.signature." + field);
    }

    @Test
    void settingsThatCouldDoNothingAreRefused() {
        assertRefused(configured("{'signature':{'header':'S','template':'{url}{body}'}}"), "config.notification_url");
        assertRefused(configured("{'signature':{'header':'S'},'event':{'id':'id'}}"), "config.event.id");
        assertRefused(configured("{'signature':{'header':'S'},'event':{'mode':'/env'}}"), "config.event.live_value");
        assertRefused(
                configured("{'signature':{'header':'S'},'lookup_url':'https://a.example/{ref}'}"), "config.lookup_url");
    }
}
