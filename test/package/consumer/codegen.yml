schema: served.graphql
documents: src/client.ts
emitLegacyCommonJSImports: false
generates:
  src/gql/:
    preset: client
    config:
      useTypeImports: true
      scalars: { DateTime: string }
