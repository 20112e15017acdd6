apiVersion: apps/v1
kind: Deployment
metadata:
  name: mohj-dask-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app.kubernetes.io/name: mohj-dask, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: mohj-dask, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: mohj:0.1.0
          command: [dask, worker]
          args:
            - tcp://mohj-dask:8786
            - --nthreads=1
            # Kubernetes does the restarting.
            - --no-nanny
            - --host=$(POD_IP)
            # With no dashboard, this serves /health and /metrics.
            - --no-dashboard
            - --dashboard-address=$(POD_IP):8787
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          workingDir: /tmp
          readinessProbe:
            httpGet: {port: 8787, path: /health}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {cpu: "1", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
