# Needs the Secrets mohj-token, mohj-database and mohj-tls: see docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mohj
resources:
  - ../base
  - availability.yaml
  - network-policy.yaml
patches:
  - path: deployment.yaml
  - patch: |
      $patch: delete
      apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: {name: mohj-data}
  - patch: |
      $patch: delete
      apiVersion: v1
      kind: Secret
      metadata: {name: mohj-token}
  - patch: |
      $patch: delete
      apiVersion: v1
      kind: ServiceAccount
      metadata: {name: mohj-token}
